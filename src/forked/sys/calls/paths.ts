// Names in the file system, and the working folder.

import C = require('../generated');

import { type Int, input, int, lengthOf, long, output } from '../arguments';
import { call } from '../call';
import { stopCachingCwd } from '../cwd';
import type { Pointer, Word } from '../struct';

export function mkdir(path: Pointer, mode: Int): number {
  return mkdirat(C.AT_FDCWD, path, mode);
}

export function mkdirat(dirfd: Int, path: Pointer, mode: Int): number {
  return call(C.SYS_mkdirat, int(dirfd, 'dirfd'), input(path, 'path'), int(mode, 'mode'));
}

export function mknod(path: Pointer, mode: Int, dev: Int): number {
  return mknodat(C.AT_FDCWD, path, mode, dev);
}

export function mknodat(dirfd: Int, path: Pointer, mode: Int, dev: Int): number {
  return call(C.SYS_mknodat, int(dirfd, 'dirfd'), input(path, 'path'), int(mode, 'mode'), int(dev, 'dev'));
}

export function rmdir(path: Pointer): number {
  return unlinkat(C.AT_FDCWD, path, C.AT_REMOVEDIR);
}

export function unlink(path: Pointer): number {
  return unlinkat(C.AT_FDCWD, path, 0);
}

export function unlinkat(dirfd: Int, path: Pointer, flags: Int): number {
  return call(C.SYS_unlinkat, int(dirfd, 'dirfd'), input(path, 'path'), int(flags, 'flags'));
}

export function link(oldpath: Pointer, newpath: Pointer): number {
  return linkat(C.AT_FDCWD, oldpath, C.AT_FDCWD, newpath, 0);
}

export function linkat(olddirfd: Int, oldpath: Pointer, newdirfd: Int, newpath: Pointer, flags: Int): number {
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

export function symlinkat(target: Pointer, newdirfd: Int, linkpath: Pointer): number {
  return call(
    C.SYS_symlinkat,
    input(target, 'target'),
    int(newdirfd, 'newdirfd'),
    input(linkpath, 'linkpath'),
  );
}

export function readlink(path: Pointer, buf: Word, bufsiz?: Int): number {
  return readlinkat(C.AT_FDCWD, path, buf, bufsiz);
}

export function readlinkat(dirfd: Int, path: Pointer, buf: Word, bufsiz: Int = lengthOf(buf, 'buf')): number {
  return call(
    C.SYS_readlinkat,
    int(dirfd, 'dirfd'),
    input(path, 'path'),
    output(buf, 'buf', bufsiz),
    int(bufsiz, 'bufsiz'),
  );
}

export function rename(oldpath: Pointer, newpath: Pointer): number {
  return renameat(C.AT_FDCWD, oldpath, C.AT_FDCWD, newpath);
}

export function renameat(olddirfd: Int, oldpath: Pointer, newdirfd: Int, newpath: Pointer): number {
  return call(
    C.SYS_renameat,
    int(olddirfd, 'olddirfd'),
    input(oldpath, 'oldpath'),
    int(newdirfd, 'newdirfd'),
    input(newpath, 'newpath'),
  );
}

export function renameat2(
  olddirfd: Int,
  oldpath: Pointer,
  newdirfd: Int,
  newpath: Pointer,
  flags: Int,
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

export function truncate(path: Pointer, length: Int): number {
  return call(C.SYS_truncate, input(path, 'path'), long(length, 'length'));
}

export function chdir(path: Pointer): number {
  stopCachingCwd();
  return call(C.SYS_chdir, input(path, 'path'));
}

export function fchdir(fd: Int): number {
  stopCachingCwd();
  return call(C.SYS_fchdir, int(fd, 'fd'));
}

export function chroot(path: Pointer): number {
  stopCachingCwd();
  return call(C.SYS_chroot, input(path, 'path'));
}

/** Returns the length with its NUL, as the kernel does. */
export function getcwd(buf: Word, size: Int = lengthOf(buf, 'buf')): number {
  return call(C.SYS_getcwd, output(buf, 'buf', size), long(size, 'size'));
}
