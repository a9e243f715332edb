// The words of a failed check.

import type { Mismatch } from './protocol';

/** `sources` are the check's arguments as written, or empty where they cannot be found. */
export function mismatchText(
  { values, relation, remark, detail }: Mismatch,
  sources: string[],
  message: string,
): string {
  const [first, second] = values.map((value, index) =>
    sources[index] ? `${sources[index]} (${value})` : value,
  );
  const line = ['Expected', first, relation, second].filter((part) => part !== undefined).join(' ');
  return [[line, remark, message].filter(Boolean).join(': '), detail].filter(Boolean).join('\n');
}
