// Names that differ and yet print as one. A consumer keeps one result for each name, so a pass could hide a failure.

import { escapeField } from './tap-text';

/** Consumers trim a name, and UTF-8 has one spelling for every lone surrogate. */
const asPrinted = (name: string): string =>
  escapeField(name)
    .trim()
    .replace(/\p{Cs}/gu, '\uFFFD');

/** The first two items whose names are the same in a result line. */
export function findAlike<T>(
  items: Iterable<T>,
  nameOf: (item: T) => string,
): [earlier: T, later: T] | undefined {
  const seen = new Map<string, T>();
  for (const item of items) {
    const printed = asPrinted(nameOf(item));
    if (seen.has(printed)) return [seen.get(printed) as T, item];
    seen.set(printed, item);
  }
}
