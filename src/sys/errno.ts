// This thread's errno. Only calls through `ktest/sys` set it, so the runtime's own calls leave it alone.

import { constants } from 'node:os';

export const lastCall = { errno: 0, failed: false };

/** The error of the last call that failed. As in C, a call that succeeds does not clear it. */
export function errno(): number {
  return lastCall.errno;
}

export function errnoName(number: number): string {
  return Object.entries(constants.errno).find(([, value]) => value === number)?.[0] ?? `errno ${number}`;
}

/** Turns the addon's result into libc's: -1 and errno on failure. */
export function decodeResult<T extends number | bigint>(result: T): T | -1 {
  lastCall.failed = typeof result === 'number' && result < 0 && result > -4096;
  if (!lastCall.failed) return result;
  lastCall.errno = -Number(result);
  return -1;
}
