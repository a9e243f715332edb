// The words for a value in a failed check.

import { inspect } from 'node:util';
import { errnoName, lastCall } from '../sys/errno';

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
  return describeNumber(value);
}

export function describeNumber(value: number | bigint): string {
  const isWhole = typeof value === 'bigint' || Number.isInteger(value);
  return isWhole && value > 9 ? `${value}, 0x${value.toString(16)}` : `${value}`;
}
