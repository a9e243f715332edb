// What libc knows of errors, this process and this machine.

import C = require('../generated');

import { type IntLike, int } from '../arguments';
import { decodeResult, fail } from '../errno';
import { libc } from '../libc';

/**
 * `char *strerror(int errnum)`
 *
 * Such as `'Invalid argument'`.
 * @see [strerror(3)](https://man7.org/linux/man-pages/man3/strerror.3.html)
 */
export function strerror(errnum: IntLike): string {
  return libc.strerror(int(errnum, 'errnum'));
}

/**
 * `long sysconf(int name)`
 *
 * -1 with `errno()` unchanged means that there is no such limit.
 * @see [sysconf(3)](https://man7.org/linux/man-pages/man3/sysconf.3.html)
 */
export function sysconf(name: IntLike): number {
  const value = libc.sysconf(int(name, 'name'));
  return value === null ? -1 : decodeResult(value);
}

/**
 * `unsigned long getauxval(unsigned long type)`
 *
 * 0n, with ENOENT, where the kernel gave no such entry.
 * @see [getauxval(3)](https://man7.org/linux/man-pages/man3/getauxval.3.html)
 */
export function getauxval(type: IntLike): bigint {
  const value = libc.getauxval(int(type, 'type'));
  if (value === null) fail(C.ENOENT);
  return value ?? 0n;
}

/**
 * `int get_nprocs(void)`
 * @see [get_nprocs(3)](https://man7.org/linux/man-pages/man3/get_nprocs.3.html)
 */
export function get_nprocs(): number {
  return sysconf(C._SC_NPROCESSORS_ONLN);
}

/**
 * `int get_nprocs_conf(void)`
 * @see [get_nprocs_conf(3)](https://man7.org/linux/man-pages/man3/get_nprocs_conf.3.html)
 */
export function get_nprocs_conf(): number {
  return sysconf(C._SC_NPROCESSORS_CONF);
}
