// Namespaces, and the system's names, which one of them holds.

import C = require('../generated');

import { bits, type IntLike, input, int, lengthOf, long, output } from '../arguments';
import { call } from '../call';
import { stopCachingCwd } from '../cwd';
import type { Pointer, Word } from '../struct';

export function unshare(flags: IntLike): number {
  return call(C.SYS_unshare, bits(flags, 'flags'));
}

export function setns(fd: IntLike, nstype: IntLike): number {
  stopCachingCwd();
  return call(C.SYS_setns, int(fd, 'fd'), int(nstype, 'nstype'));
}

export function uname(buf: Word): number {
  return call(C.SYS_uname, output(buf, 'buf', C.utsname.size));
}

export function sethostname(name: Pointer, size: IntLike = lengthOf(name, 'name')): number {
  return call(C.SYS_sethostname, input(name, 'name', size), long(size, 'size'));
}
