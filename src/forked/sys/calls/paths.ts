// Names in the file system, and the working folder.

import C = require('../generated');

import { type IntLike, input, int, lengthOf, long, output } from '../arguments';
import { call } from '../call';
import { stopCachingCwd } from '../cwd';
import { fail } from '../errno';
import type { Pointer, Word } from '../struct';

/**
 * `int mkdir(const char *path, mode_t mode)`
 * @see [mkdir(2)](https://man7.org/linux/man-pages/man2/mkdir.2.html)
 */
export function mkdir(path: Pointer, mode: IntLike): number {
  return mkdirat(C.AT_FDCWD, path, mode);
}

/**
 * `int mkdirat(int dirfd, const char *path, mode_t mode)`
 * @see [mkdirat(2)](https://man7.org/linux/man-pages/man2/mkdirat.2.html)
 */
export function mkdirat(dirfd: IntLike, path: Pointer, mode: IntLike): number {
  return call(C.SYS_mkdirat, int(dirfd, 'dirfd'), input(path, 'path'), int(mode, 'mode'));
}

/**
 * `int mknod(const char *path, mode_t mode, dev_t dev)`
 * @see [mknod(2)](https://man7.org/linux/man-pages/man2/mknod.2.html)
 */
export function mknod(path: Pointer, mode: IntLike, dev: IntLike): number {
  return mknodat(C.AT_FDCWD, path, mode, dev);
}

/**
 * `int mknodat(int dirfd, const char *path, mode_t mode, dev_t dev)`
 * @see [mknodat(2)](https://man7.org/linux/man-pages/man2/mknodat.2.html)
 */
export function mknodat(dirfd: IntLike, path: Pointer, mode: IntLike, dev: IntLike): number {
  const device = long(dev, 'dev');
  // The kernel would drop the upper half.
  if (device < 0 || device > C.UINT_MAX) return fail(C.EINVAL);
  return call(C.SYS_mknodat, int(dirfd, 'dirfd'), input(path, 'path'), int(mode, 'mode'), device);
}

/**
 * `int rmdir(const char *path)`
 * @see [rmdir(2)](https://man7.org/linux/man-pages/man2/rmdir.2.html)
 */
export function rmdir(path: Pointer): number {
  return unlinkat(C.AT_FDCWD, path, C.AT_REMOVEDIR);
}

/**
 * `int unlink(const char *path)`
 * @see [unlink(2)](https://man7.org/linux/man-pages/man2/unlink.2.html)
 */
export function unlink(path: Pointer): number {
  return unlinkat(C.AT_FDCWD, path, 0);
}

/**
 * `int unlinkat(int dirfd, const char *path, int flags)`
 * @see [unlinkat(2)](https://man7.org/linux/man-pages/man2/unlinkat.2.html)
 */
export function unlinkat(dirfd: IntLike, path: Pointer, flags: IntLike): number {
  return call(C.SYS_unlinkat, int(dirfd, 'dirfd'), input(path, 'path'), int(flags, 'flags'));
}

/**
 * `int link(const char *oldpath, const char *newpath)`
 * @see [link(2)](https://man7.org/linux/man-pages/man2/link.2.html)
 */
export function link(oldpath: Pointer, newpath: Pointer): number {
  return linkat(C.AT_FDCWD, oldpath, C.AT_FDCWD, newpath, 0);
}

/**
 * `int linkat(int olddirfd, const char *oldpath, int newdirfd, const char *newpath, int flags)`
 * @see [linkat(2)](https://man7.org/linux/man-pages/man2/linkat.2.html)
 */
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

/**
 * `int symlink(const char *target, const char *linkpath)`
 * @see [symlink(2)](https://man7.org/linux/man-pages/man2/symlink.2.html)
 */
export function symlink(target: Pointer, linkpath: Pointer): number {
  return symlinkat(target, C.AT_FDCWD, linkpath);
}

/**
 * `int symlinkat(const char *target, int newdirfd, const char *linkpath)`
 * @see [symlinkat(2)](https://man7.org/linux/man-pages/man2/symlinkat.2.html)
 */
export function symlinkat(target: Pointer, newdirfd: IntLike, linkpath: Pointer): number {
  return call(
    C.SYS_symlinkat,
    input(target, 'target'),
    int(newdirfd, 'newdirfd'),
    input(linkpath, 'linkpath'),
  );
}

/**
 * `ssize_t readlink(const char *path, char *buf, size_t bufsiz)`
 * @see [readlink(2)](https://man7.org/linux/man-pages/man2/readlink.2.html)
 */
export function readlink(path: Pointer, buf: Word, bufsiz?: IntLike): number {
  return readlinkat(C.AT_FDCWD, path, buf, bufsiz);
}

/**
 * `ssize_t readlinkat(int dirfd, const char *path, char *buf, size_t bufsiz)`
 * @see [readlinkat(2)](https://man7.org/linux/man-pages/man2/readlinkat.2.html)
 */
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

/**
 * `int rename(const char *oldpath, const char *newpath)`
 * @see [rename(2)](https://man7.org/linux/man-pages/man2/rename.2.html)
 */
export function rename(oldpath: Pointer, newpath: Pointer): number {
  return renameat(C.AT_FDCWD, oldpath, C.AT_FDCWD, newpath);
}

/**
 * `int renameat(int olddirfd, const char *oldpath, int newdirfd, const char *newpath)`
 * @see [renameat(2)](https://man7.org/linux/man-pages/man2/renameat.2.html)
 */
export function renameat(olddirfd: IntLike, oldpath: Pointer, newdirfd: IntLike, newpath: Pointer): number {
  return call(
    C.SYS_renameat,
    int(olddirfd, 'olddirfd'),
    input(oldpath, 'oldpath'),
    int(newdirfd, 'newdirfd'),
    input(newpath, 'newpath'),
  );
}

/**
 * `int renameat2(int olddirfd, const char *oldpath, int newdirfd, const char *newpath, unsigned int flags)`
 * @see [renameat2(2)](https://man7.org/linux/man-pages/man2/renameat2.2.html)
 */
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

/**
 * `int truncate(const char *path, off_t length)`
 * @see [truncate(2)](https://man7.org/linux/man-pages/man2/truncate.2.html)
 */
export function truncate(path: Pointer, length: IntLike): number {
  return call(C.SYS_truncate, input(path, 'path'), long(length, 'length'));
}

/**
 * `int chdir(const char *path)`
 * @see [chdir(2)](https://man7.org/linux/man-pages/man2/chdir.2.html)
 */
export function chdir(path: Pointer): number {
  stopCachingCwd();
  return call(C.SYS_chdir, input(path, 'path'));
}

/**
 * `int fchdir(int fd)`
 * @see [fchdir(2)](https://man7.org/linux/man-pages/man2/fchdir.2.html)
 */
export function fchdir(fd: IntLike): number {
  stopCachingCwd();
  return call(C.SYS_fchdir, int(fd, 'fd'));
}

/**
 * `int chroot(const char *path)`
 * @see [chroot(2)](https://man7.org/linux/man-pages/man2/chroot.2.html)
 */
export function chroot(path: Pointer): number {
  stopCachingCwd();
  return call(C.SYS_chroot, input(path, 'path'));
}

/**
 * `char *getcwd(char *buf, size_t size)`
 *
 * Returns the length with its NUL, as the kernel does.
 * @see [getcwd(2)](https://man7.org/linux/man-pages/man2/getcwd.2.html)
 */
export function getcwd(buf: Word, size: IntLike = lengthOf(buf, 'buf')): number {
  return call(C.SYS_getcwd, output(buf, 'buf', size), long(size, 'size'));
}
