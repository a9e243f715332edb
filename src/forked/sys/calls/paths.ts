// Names in the file system, and the working folder.

import C = require('../generated');

import { type IntLike, input, int, lengthOf, long, output } from '../arguments';
import { call } from '../call';
import { stopCachingCwd } from '../cwd';
import { fail } from '../errno';
import type { Pointer, Word } from '../struct';

export function mkdir(path: Pointer, mode: IntLike): number {
  return mkdirat(C.AT_FDCWD, path, mode);
}

export function mkdirat(dirfd: IntLike, path: Pointer, mode: IntLike): number {
  return call(C.SYS_mkdirat, int(dirfd, 'dirfd'), input(path, 'path'), int(mode, 'mode'));
}

export function mknod(path: Pointer, mode: IntLike, dev: IntLike): number {
  return mknodat(C.AT_FDCWD, path, mode, dev);
}

export function mknodat(dirfd: IntLike, path: Pointer, mode: IntLike, dev: IntLike): number {
  const device = long(dev, 'dev');
  // The kernel would drop the upper half.
  if (device < 0 || device > C.UINT_MAX) return fail(C.EINVAL);
  return call(C.SYS_mknodat, int(dirfd, 'dirfd'), input(path, 'path'), int(mode, 'mode'), device);
}

export function rmdir(path: Pointer): number {
  return unlinkat(C.AT_FDCWD, path, C.AT_REMOVEDIR);
}

export function unlink(path: Pointer): number {
  return unlinkat(C.AT_FDCWD, path, 0);
}

export function unlinkat(dirfd: IntLike, path: Pointer, flags: IntLike): number {
  return call(C.SYS_unlinkat, int(dirfd, 'dirfd'), input(path, 'path'), int(flags, 'flags'));
}

export function link(oldpath: Pointer, newpath: Pointer): number {
  return linkat(C.AT_FDCWD, oldpath, C.AT_FDCWD, newpath, 0);
}

export function linkat(
  olddirfd: IntLike,
  oldpath: Pointer,
  newdirfd: IntLike,
  newpath: Pointer,
  flags: IntLike,
): number {
  return call(
    C.SYS_linkat,
    int(olddirfd, 'olddirfd'),
    input(oldpath, 'oldpath'),
    int(newdirfd, 'newdirfd'),
    input(newpath, 'newpath'),
    int(flags, 'flags'),
  );
}

export function symlink(target: Pointer, linkpath: Pointer): number {
  return symlinkat(target, C.AT_FDCWD, linkpath);
}

export function symlinkat(target: Pointer, newdirfd: IntLike, linkpath: Pointer): number {
  return call(
    C.SYS_symlinkat,
    input(target, 'target'),
    int(newdirfd, 'newdirfd'),
    input(linkpath, 'linkpath'),
  );
}

export function readlink(path: Pointer, buf: Word, bufsiz?: IntLike): number {
  return readlinkat(C.AT_FDCWD, path, buf, bufsiz);
}

export function readlinkat(
  dirfd: IntLike,
  path: Pointer,
  buf: Word,
  bufsiz: IntLike = lengthOf(buf, 'buf'),
): number {
  return call(
    C.SYS_readlinkat,
    int(dirfd, 'dirfd'),
    input(path, 'path'),
    output(buf, 'buf', bufsiz),
    long(bufsiz, 'bufsiz'),
  );
}

export function rename(oldpath: Pointer, newpath: Pointer): number {
  return renameat(C.AT_FDCWD, oldpath, C.AT_FDCWD, newpath);
}

export function renameat(olddirfd: IntLike, oldpath: Pointer, newdirfd: IntLike, newpath: Pointer): number {
  return call(
    C.SYS_renameat,
    int(olddirfd, 'olddirfd'),
    input(oldpath, 'oldpath'),
    int(newdirfd, 'newdirfd'),
    input(newpath, 'newpath'),
  );
}

export function renameat2(
  olddirfd: IntLike,
  oldpath: Pointer,
  newdirfd: IntLike,
  newpath: Pointer,
  flags: IntLike,
): number {
  return call(
    C.SYS_renameat2,
    int(olddirfd, 'olddirfd'),
    input(oldpath, 'oldpath'),
    int(newdirfd, 'newdirfd'),
    input(newpath, 'newpath'),
    int(flags, 'flags'),
  );
}

export function truncate(path: Pointer, length: IntLike): number {
  return call(C.SYS_truncate, input(path, 'path'), long(length, 'length'));
}

export function chdir(path: Pointer): number {
  stopCachingCwd();
  return call(C.SYS_chdir, input(path, 'path'));
}

export function fchdir(fd: IntLike): number {
  stopCachingCwd();
  return call(C.SYS_fchdir, int(fd, 'fd'));
}

export function chroot(path: Pointer): number {
  stopCachingCwd();
  return call(C.SYS_chroot, input(path, 'path'));
}

/** Returns the length with its NUL, as the kernel does. */
export function getcwd(buf: Word, size: IntLike = lengthOf(buf, 'buf')): number {
  return call(C.SYS_getcwd, output(buf, 'buf', size), long(size, 'size'));
}
