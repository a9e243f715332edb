// Imported by threads.ts after a lasting thread has started.

const ANSWER = 7;
export const answerOf = () => ANSWER;
