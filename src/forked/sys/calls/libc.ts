// What libc knows without asking the kernel.

import C = require('../generated');

import { type IntLike, int } from '../arguments';
import { decodeResult, fail } from '../errno';
import { native } from '../native';

/** Such as `'Invalid argument'`. */
export function strerror(errnum: IntLike): string {
  return native.strerror(int(errnum, 'errnum'));
}

/** -1 with `errno()` unchanged means that there is no such limit. */
export function sysconf(name: IntLike): number {
  const value = native.sysconf(int(name, 'name'));
  return value === null ? -1 : decodeResult(value);
}

/** 0n, with ENOENT, where the kernel gave no such entry. */
export function getauxval(type: IntLike): bigint {
  const value = native.getauxval(int(type, 'type'));
  if (value === null) fail(C.ENOENT);
  return value ?? 0n;
}
