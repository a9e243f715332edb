import { UserError } from '../shared/util/user-error';

const PIECE = /'([^']*)'|"((?:[^"\\]|\\.)*)"|\\(.)|([^\s'"\\]+)|(\s+)/gsy;

/** Splits as a shell does at spaces, quotes and backslashes, and expands nothing. */
export function shellWords(flag: string, text: string): string[] {
  const pieces = [...text.matchAll(PIECE)];
  if (pieces.map(([piece]) => piece).join('') !== text)
    throw new UserError(`${flag} has an open quote: ${text}`);
  const words: string[] = [];
  let isOpen = false;
  for (const [, single, double, escaped, plain, space] of pieces) {
    if (!space)
      words.push(
        (isOpen ? words.pop() : '') + (single ?? escaped ?? plain ?? double.replace(/\\(["\\$`])/g, '$1')),
      );
    isOpen = !space;
  }
  return words;
}
