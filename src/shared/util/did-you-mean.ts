/** The candidate that `word` is most likely a misspelling of. */
function closest(word: string, candidates: Iterable<string>): string | undefined {
  const distance: (a: string, b: string) => { steps: number } = require('damerau-levenshtein');
  let [best, limit]: [string | undefined, number] = [undefined, word.length < 5 ? 2 : 3];
  for (const candidate of candidates) {
    const edits = distance(word.toLowerCase(), candidate.toLowerCase()).steps;
    if (edits < Math.min(limit, word.length) && candidate !== word) [best, limit] = [candidate, edits];
  }
  return best;
}

/** The end of a message, or '' where nothing comes close. */
export function didYouMean(word: string, candidates: Iterable<string>, prefix = ''): string {
  const best = closest(word, candidates);
  return best === undefined ? '' : `; did you mean '${prefix}${best}'?`;
}
