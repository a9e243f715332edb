// What a file has besides its content: status, permissions, times and extended attributes.

import C = require('../generated');

import { type IntLike, input, int, lengthOf, long, output, refuse } from '../arguments';
import { call } from '../call';
import type { Pointer, Word } from '../struct';

export function stat(path: Pointer, statbuf: Word): number {
  return fstatat(C.AT_FDCWD, path, statbuf, 0);
}

export function lstat(path: Pointer, statbuf: Word): number {
  return fstatat(C.AT_FDCWD, path, statbuf, C.AT_SYMLINK_NOFOLLOW);
}

export function fstat(fd: IntLike, statbuf: Word): number {
  return call(C.SYS_fstat, int(fd, 'fd'), output(statbuf, 'statbuf', C.struct_stat.size));
}

export function fstatat(dirfd: IntLike, path: Pointer, statbuf: Word, flags: IntLike): number {
  return call(
    C.SYS_newfstatat,
    int(dirfd, 'dirfd'),
    input(path, 'path'),
    output(statbuf, 'statbuf', C.struct_stat.size),
    int(flags, 'flags'),
  );
}

export function statx(dirfd: IntLike, path: Pointer, flags: IntLike, mask: IntLike, statxbuf: Word): number {
  return call(
    C.SYS_statx,
    int(dirfd, 'dirfd'),
    input(path, 'path'),
    int(flags, 'flags'),
    int(mask, 'mask'),
    output(statxbuf, 'statxbuf', C.struct_statx.size),
  );
}

export function statfs(path: Pointer, buf: Word): number {
  return call(C.SYS_statfs, input(path, 'path'), output(buf, 'buf', C.struct_statfs.size));
}

export function fstatfs(fd: IntLike, buf: Word): number {
  return call(C.SYS_fstatfs, int(fd, 'fd'), output(buf, 'buf', C.struct_statfs.size));
}

export function access(path: Pointer, mode: IntLike): number {
  return faccessat(C.AT_FDCWD, path, mode, 0);
}

export function faccessat(dirfd: IntLike, path: Pointer, mode: IntLike, flags: IntLike): number {
  const number = int(flags, 'flags') === 0 ? C.SYS_faccessat : C.SYS_faccessat2;
  return call(number, int(dirfd, 'dirfd'), input(path, 'path'), int(mode, 'mode'), int(flags, 'flags'));
}

export function chmod(path: Pointer, mode: IntLike): number {
  return fchmodat(C.AT_FDCWD, path, mode, 0);
}

export function fchmod(fd: IntLike, mode: IntLike): number {
  return call(C.SYS_fchmod, int(fd, 'fd'), int(mode, 'mode'));
}

export function fchmodat(dirfd: IntLike, path: Pointer, mode: IntLike, flags: IntLike): number {
  const number = int(flags, 'flags') === 0 ? C.SYS_fchmodat : C.SYS_fchmodat2;
  return call(number, int(dirfd, 'dirfd'), input(path, 'path'), int(mode, 'mode'), int(flags, 'flags'));
}

export function chown(path: Pointer, owner: IntLike, group: IntLike): number {
  return fchownat(C.AT_FDCWD, path, owner, group, 0);
}

export function fchown(fd: IntLike, owner: IntLike, group: IntLike): number {
  return call(C.SYS_fchown, int(fd, 'fd'), int(owner, 'owner'), int(group, 'group'));
}

export function fchownat(
  dirfd: IntLike,
  path: Pointer,
  owner: IntLike,
  group: IntLike,
  flags: IntLike,
): number {
  return call(
    C.SYS_fchownat,
    int(dirfd, 'dirfd'),
    input(path, 'path'),
    int(owner, 'owner'),
    int(group, 'group'),
    int(flags, 'flags'),
  );
}

export function umask(mask: IntLike): number {
  return call(C.SYS_umask, int(mask, 'mask'));
}

export function utimensat(dirfd: IntLike, path: Pointer, times: Word, flags: IntLike): number {
  const pair = input(times, 'times', 2 * C.timespec.size);
  return call(C.SYS_utimensat, int(dirfd, 'dirfd'), input(path, 'path'), pair, int(flags, 'flags'));
}

export function setxattr(
  path: Pointer,
  name: Pointer,
  value: Pointer,
  size: IntLike,
  flags: IntLike,
): number {
  return call(
    C.SYS_setxattr,
    input(path, 'path'),
    input(name, 'name'),
    input(value, 'value', size),
    long(size, 'size'),
    int(flags, 'flags'),
  );
}

export function fsetxattr(fd: IntLike, name: Pointer, value: Pointer, size: IntLike, flags: IntLike): number {
  return call(
    C.SYS_fsetxattr,
    int(fd, 'fd'),
    input(name, 'name'),
    input(value, 'value', size),
    long(size, 'size'),
    int(flags, 'flags'),
  );
}

export function getxattr(
  path: Pointer,
  name: Pointer,
  value: Word,
  size: IntLike = lengthOf(value, 'value'),
): number {
  return call(
    C.SYS_getxattr,
    input(path, 'path'),
    input(name, 'name'),
    output(value, 'value', size),
    long(size, 'size'),
  );
}

export function fgetxattr(
  fd: IntLike,
  name: Pointer,
  value: Word,
  size: IntLike = lengthOf(value, 'value'),
): number {
  return call(
    C.SYS_fgetxattr,
    int(fd, 'fd'),
    input(name, 'name'),
    output(value, 'value', size),
    long(size, 'size'),
  );
}

export function listxattr(path: Pointer, list: Word, size: IntLike = lengthOf(list, 'list')): number {
  return call(C.SYS_listxattr, input(path, 'path'), output(list, 'list', size), long(size, 'size'));
}

export function removexattr(path: Pointer, name: Pointer): number {
  return call(C.SYS_removexattr, input(path, 'path'), input(name, 'name'));
}

const typeOf = (mode: IntLike): number => int(mode, 'mode') & C.S_IFMT;

export const S_ISREG = (mode: IntLike): boolean => typeOf(mode) === C.S_IFREG;
export const S_ISDIR = (mode: IntLike): boolean => typeOf(mode) === C.S_IFDIR;
export const S_ISLNK = (mode: IntLike): boolean => typeOf(mode) === C.S_IFLNK;
export const S_ISCHR = (mode: IntLike): boolean => typeOf(mode) === C.S_IFCHR;
export const S_ISBLK = (mode: IntLike): boolean => typeOf(mode) === C.S_IFBLK;
export const S_ISFIFO = (mode: IntLike): boolean => typeOf(mode) === C.S_IFIFO;
export const S_ISSOCK = (mode: IntLike): boolean => typeOf(mode) === C.S_IFSOCK;

/** The kernel's device numbers have 12 bits of major, between the low 8 and the high 12 bits of minor. */
export function makedev(major: IntLike, minor: IntLike): number {
  if (int(major, 'major') >>> 12) refuse(RangeError, 'major', 'within 12 bits', major);
  if (int(minor, 'minor') >>> 20) refuse(RangeError, 'minor', 'within 20 bits', minor);
  return ((Number(major) << 8) | (Number(minor) & 0xff) | ((Number(minor) >> 8) << 20)) >>> 0;
}

export const major = (dev: IntLike): number => (int(dev, 'dev') >>> 8) & 0xfff;
export const minor = (dev: IntLike): number => (int(dev, 'dev') & 0xff) | ((Number(dev) >>> 20) << 8);
