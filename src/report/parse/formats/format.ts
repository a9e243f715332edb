// What a format other than TAP is to the parser.

import type { Result } from '../syntax';

/** Where a format puts what it reads. One suite is open at a time. */
export interface Results {
  /** Whether the line stands in a TAP stream that has more to come. */
  readonly isAmidTap: boolean;
  readonly isInSuite: boolean;
  add(result: Result): void;
  /** A suite that is never closed is `missing`. One with no name gets it when it closes. */
  open(name?: string): void;
  /** With the suite's own result, where it has one. */
  close(result?: Result): void;
  warn(text: string): void;
  /** A summary line that counts failures. It is an error if no line has shown one. */
  summary(text: string): void;
}

export interface Format {
  /** Matches at least every line that it reads. */
  clue: RegExp;
  /** Gives a function that takes a line without its prefixes and marks, and says whether it was more than text. */
  reader(results: Results): (text: string) => boolean;
}
