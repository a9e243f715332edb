// What a file has besides its content: status, permissions, times and extended attributes.

import C = require('../generated');

import { type Int, input, int, lengthOf, long, output, refuse } from '../arguments';
import { call } from '../call';
import type { Pointer, Word } from '../struct';

export function stat(path: Pointer, statbuf: Word): number {
  return fstatat(C.AT_FDCWD, path, statbuf, 0);
}

export function lstat(path: Pointer, statbuf: Word): number {
  return fstatat(C.AT_FDCWD, path, statbuf, C.AT_SYMLINK_NOFOLLOW);
}

export function fstat(fd: Int, statbuf: Word): number {
  return call(C.SYS_fstat, int(fd, 'fd'), output(statbuf, 'statbuf', C.struct_stat.size));
}

export function fstatat(dirfd: Int, path: Pointer, statbuf: Word, flags: Int): number {
  return call(
    C.SYS_newfstatat,
    int(dirfd, 'dirfd'),
    input(path, 'path'),
    output(statbuf, 'statbuf', C.struct_stat.size),
    int(flags, 'flags'),
  );
}

export function statx(dirfd: Int, path: Pointer, flags: Int, mask: Int, statxbuf: Word): number {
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

export function fstatfs(fd: Int, buf: Word): number {
  return call(C.SYS_fstatfs, int(fd, 'fd'), output(buf, 'buf', C.struct_statfs.size));
}

export function access(path: Pointer, mode: Int): number {
  return faccessat(C.AT_FDCWD, path, mode, 0);
}

export function faccessat(dirfd: Int, path: Pointer, mode: Int, flags: Int): number {
  const number = int(flags, 'flags') === 0 ? C.SYS_faccessat : C.SYS_faccessat2;
  return call(number, int(dirfd, 'dirfd'), input(path, 'path'), int(mode, 'mode'), flags);
}

export function chmod(path: Pointer, mode: Int): number {
  return fchmodat(C.AT_FDCWD, path, mode, 0);
}

export function fchmod(fd: Int, mode: Int): number {
  return call(C.SYS_fchmod, int(fd, 'fd'), int(mode, 'mode'));
}

export function fchmodat(dirfd: Int, path: Pointer, mode: Int, flags: Int): number {
  const number = int(flags, 'flags') === 0 ? C.SYS_fchmodat : C.SYS_fchmodat2;
  return call(number, int(dirfd, 'dirfd'), input(path, 'path'), int(mode, 'mode'), flags);
}

export function chown(path: Pointer, owner: Int, group: Int): number {
  return fchownat(C.AT_FDCWD, path, owner, group, 0);
}

export function fchown(fd: Int, owner: Int, group: Int): number {
  return call(C.SYS_fchown, int(fd, 'fd'), int(owner, 'owner'), int(group, 'group'));
}

export function fchownat(dirfd: Int, path: Pointer, owner: Int, group: Int, flags: Int): number {
  return call(
    C.SYS_fchownat,
    int(dirfd, 'dirfd'),
    input(path, 'path'),
    int(owner, 'owner'),
    int(group, 'group'),
    int(flags, 'flags'),
  );
}

export function umask(mask: Int): number {
  return call(C.SYS_umask, int(mask, 'mask'));
}

export function utimensat(dirfd: Int, path: Pointer, times: Word, flags: Int): number {
  const pair = input(times, 'times', 2 * C.timespec.size);
  return call(C.SYS_utimensat, int(dirfd, 'dirfd'), input(path, 'path'), pair, int(flags, 'flags'));
}

export function setxattr(path: Pointer, name: Pointer, value: Pointer, size: Int, flags: Int): number {
  return call(
    C.SYS_setxattr,
    input(path, 'path'),
    input(name, 'name'),
    input(value, 'value', size),
    long(size, 'size'),
    int(flags, 'flags'),
  );
}

export function fsetxattr(fd: Int, name: Pointer, value: Pointer, size: Int, flags: Int): number {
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
  size: Int = lengthOf(value, 'value'),
): number {
  return call(
    C.SYS_getxattr,
    input(path, 'path'),
    input(name, 'name'),
    output(value, 'value', size),
    long(size, 'size'),
  );
}

export function fgetxattr(fd: Int, name: Pointer, value: Word, size: Int = lengthOf(value, 'value')): number {
  return call(
    C.SYS_fgetxattr,
    int(fd, 'fd'),
    input(name, 'name'),
    output(value, 'value', size),
    long(size, 'size'),
  );
}

export function listxattr(path: Pointer, list: Word, size: Int = lengthOf(list, 'list')): number {
  return call(C.SYS_listxattr, input(path, 'path'), output(list, 'list', size), long(size, 'size'));
}

export function removexattr(path: Pointer, name: Pointer): number {
  return call(C.SYS_removexattr, input(path, 'path'), input(name, 'name'));
}

const typeOf = (mode: Int): number => int(mode, 'mode') & C.S_IFMT;

export const S_ISREG = (mode: Int): boolean => typeOf(mode) === C.S_IFREG;
export const S_ISDIR = (mode: Int): boolean => typeOf(mode) === C.S_IFDIR;
export const S_ISLNK = (mode: Int): boolean => typeOf(mode) === C.S_IFLNK;
export const S_ISCHR = (mode: Int): boolean => typeOf(mode) === C.S_IFCHR;
export const S_ISBLK = (mode: Int): boolean => typeOf(mode) === C.S_IFBLK;
export const S_ISFIFO = (mode: Int): boolean => typeOf(mode) === C.S_IFIFO;
export const S_ISSOCK = (mode: Int): boolean => typeOf(mode) === C.S_IFSOCK;

/** The kernel's device numbers have 12 bits of major, between the low 8 and the high 12 bits of minor. */
export function makedev(major: Int, minor: Int): number {
  if (int(major, 'major') >>> 12) refuse(RangeError, 'major', 'within 12 bits', major);
  if (int(minor, 'minor') >>> 20) refuse(RangeError, 'minor', 'within 20 bits', minor);
  return ((Number(major) << 8) | (Number(minor) & 0xff) | ((Number(minor) >> 8) << 20)) >>> 0;
}

export const major = (dev: Int): number => (int(dev, 'dev') >>> 8) & 0xfff;
export const minor = (dev: Int): number => (int(dev, 'dev') & 0xff) | ((Number(dev) >>> 20) << 8);
