// This thread's errno. Only calls through `ktest/sys` set it, so the runtime's own calls leave it alone.

const MAX_ERRNO = 4095;

export const lastCall = { errno: 0, failed: false };

let constants: Record<string, unknown> | undefined;

/** The error of the last call that failed. As in C, a call that succeeds does not clear it. */
export function errno(): number {
  return lastCall.errno;
}

/** C's `errno = number`. */
export function setErrno(number: number): void {
  if (!Number.isInteger(number)) throw new TypeError('setErrno: number must be an integer');
  lastCall.errno = number;
}

/** Not loaded with this module, which every run needs. `ktest/sys` asks early, before a case can lose its files. */
export function loadErrnoNames(): Record<string, unknown> {
  constants ??= require('./generated') as Record<string, unknown>;
  return constants;
}

/** Such as `'EINVAL'`. */
export function errnoName(number: number): string {
  const table = loadErrnoNames();
  // They stand in the order of linux/errno.h, where an alias comes after the proper name.
  const names = Object.keys(table);
  const errors = names.slice(names.indexOf('EPERM'), names.indexOf('EHWPOISON') + 1);
  return errors.find((name) => table[name] === number) ?? `errno ${number}`;
}

/** Fails a call as libc does without asking the kernel. */
export function fail(number: number): -1 {
  decodeResult(-number);
  return -1;
}

/** Turns the kernel's result into libc's: -1 and errno on failure. */
export function decodeResult<T extends number | bigint>(result: T): T | -1 {
  lastCall.failed = typeof result === 'number' && result < 0 && result >= -MAX_ERRNO;
  if (!lastCall.failed) return result;
  lastCall.errno = -Number(result);
  return -1;
}
