// What libc knows without asking the kernel.

import C = require('../generated');

import { type Int, int } from '../arguments';
import { decodeResult } from '../errno';
import { native } from '../native';

/** Such as `'Invalid argument'`. */
export function strerror(errnum: Int): string {
  return native.strerror(int(errnum, 'errnum'));
}

/** -1 with `errno()` unchanged means that there is no such limit. */
export function sysconf(name: Int): number {
  const value = native.sysconf(int(name, 'name'));
  return value === null ? -1 : decodeResult(value);
}

/** 0n, with ENOENT, where the kernel gave no such entry. */
export function getauxval(type: Int): bigint {
  const value = native.getauxval(int(type, 'type'));
  if (value === null) decodeResult(-C.ENOENT);
  return value ?? 0n;
}
