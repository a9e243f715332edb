// Namespaces, and the system's names, which one of them holds.

import C = require('../generated');

import { bits, type IntLike, input, int, lengthOf, long, output } from '../arguments';
import { call } from '../call';
import { stopCachingCwd } from '../cwd';
import type { Pointer, Word } from '../struct';

/**
 * `int unshare(int flags)`
 * @see [unshare(2)](https://man7.org/linux/man-pages/man2/unshare.2.html)
 */
export function unshare(flags: IntLike): number {
  return call(C.SYS_unshare, bits(flags, 'flags'));
}

/**
 * `int setns(int fd, int nstype)`
 * @see [setns(2)](https://man7.org/linux/man-pages/man2/setns.2.html)
 */
export function setns(fd: IntLike, nstype: IntLike): number {
  stopCachingCwd();
  return call(C.SYS_setns, int(fd, 'fd'), int(nstype, 'nstype'));
}

/**
 * `int uname(struct utsname *buf)`
 * @see [uname(2)](https://man7.org/linux/man-pages/man2/uname.2.html)
 */
export function uname(buf: Word): number {
  return call(C.SYS_uname, output(buf, 'buf', C.utsname.size));
}

/**
 * `int sethostname(const char *name, size_t size)`
 * @see [sethostname(2)](https://man7.org/linux/man-pages/man2/sethostname.2.html)
 */
export function sethostname(name: Pointer, size: IntLike = lengthOf(name, 'name')): number {
  return call(C.SYS_sethostname, input(name, 'name', size), long(size, 'size'));
}
