// The words of a failed check.

import { inspect } from 'node:util';
import { errnoName, lastCall } from '../sys/errno';
import type { Mismatch } from './failure';

const LIMITS = { breakLength: Infinity, depth: 2, maxArrayLength: 32, maxStringLength: 2048 };

/** A throw from here could be caught by the test before its failure is recorded. */
function inspectSafely(value: unknown): string {
  try {
    return inspect(value, LIMITS);
  } catch {
    return 'a value that cannot be inspected';
  }
}

export function describeValue(value: unknown): string {
  if (typeof value !== 'number' && typeof value !== 'bigint') return inspectSafely(value);
  if (Number(value) === -1 && lastCall.failed) return `-1, ${errnoName(lastCall.errno)}`;
  const isWhole = typeof value === 'bigint' || Number.isInteger(value);
  return isWhole && value > 9 ? `${value}, 0x${value.toString(16)}` : `${value}`;
}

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
