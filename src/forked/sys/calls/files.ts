// Open files: descriptors, reading and writing.

import C = require('../generated');

import {
  type Argument,
  atMostInt,
  type IntLike,
  input,
  int,
  lengthOf,
  long,
  output,
  word,
} from '../arguments';
import { call, callWide, type Result, resultFor } from '../call';
import { bytesOf, type Pointer, type Word } from '../struct';

/**
 * `int open(const char *path, int flags, mode_t mode)`
 * @see [open(2)](https://man7.org/linux/man-pages/man2/open.2.html)
 */
export function open(path: Pointer, flags: IntLike, mode: IntLike = 0): number {
  return openat(C.AT_FDCWD, path, flags, mode);
}

/**
 * `int creat(const char *path, mode_t mode)`
 * @see [creat(2)](https://man7.org/linux/man-pages/man2/creat.2.html)
 */
export function creat(path: Pointer, mode: IntLike): number {
  return open(path, C.O_CREAT | C.O_WRONLY | C.O_TRUNC, mode);
}

/**
 * `int openat(int dirfd, const char *path, int flags, mode_t mode)`
 * @see [open(2)](https://man7.org/linux/man-pages/man2/open.2.html)
 */
export function openat(dirfd: IntLike, path: Pointer, flags: IntLike, mode: IntLike = 0): number {
  return call(C.SYS_openat, int(dirfd, 'dirfd'), input(path, 'path'), int(flags, 'flags'), int(mode, 'mode'));
}

/**
 * `long openat2(int dirfd, const char *path, struct open_how *how, size_t size)`
 * @see [openat2(2)](https://man7.org/linux/man-pages/man2/openat2.2.html)
 */
export function openat2(
  dirfd: IntLike,
  path: Pointer,
  how: Word,
  size: IntLike = lengthOf(how, 'how'),
): number {
  return call(C.SYS_openat2, int(dirfd, 'dirfd'), input(path, 'path'), input(how, 'how'), long(size, 'size'));
}

/**
 * `int close(int fd)`
 * @see [close(2)](https://man7.org/linux/man-pages/man2/close.2.html)
 */
export function close(fd: IntLike): number {
  return call(C.SYS_close, int(fd, 'fd'));
}

/**
 * `int close_range(unsigned int first, unsigned int last, unsigned int flags)`
 * @see [close_range(2)](https://man7.org/linux/man-pages/man2/close_range.2.html)
 */
export function close_range(first: IntLike, last: IntLike, flags: IntLike): number {
  return call(C.SYS_close_range, int(first, 'first'), int(last, 'last'), int(flags, 'flags'));
}

/**
 * `int dup(int oldfd)`
 * @see [dup(2)](https://man7.org/linux/man-pages/man2/dup.2.html)
 */
export function dup(oldfd: IntLike): number {
  return call(C.SYS_dup, int(oldfd, 'oldfd'));
}

/**
 * `int dup2(int oldfd, int newfd)`
 * @see [dup2(2)](https://man7.org/linux/man-pages/man2/dup2.2.html)
 */
export function dup2(oldfd: IntLike, newfd: IntLike): number {
  // Unlike dup2, dup3 refuses equal descriptors.
  if (int(oldfd, 'oldfd') !== int(newfd, 'newfd')) return dup3(oldfd, newfd, 0);
  return fcntl(oldfd, C.F_GETFD) < 0 ? -1 : Number(newfd);
}

/**
 * `int dup3(int oldfd, int newfd, int flags)`
 * @see [dup3(2)](https://man7.org/linux/man-pages/man2/dup3.2.html)
 */
export function dup3(oldfd: IntLike, newfd: IntLike, flags: IntLike): number {
  return call(C.SYS_dup3, int(oldfd, 'oldfd'), int(newfd, 'newfd'), int(flags, 'flags'));
}

/** F_GETOWN gives minus the id of a process group, and a small one would read as an error. */
function ownerOf(fd: IntLike): number {
  const owner = new C.f_owner_ex();
  if (call(C.SYS_fcntl, int(fd, 'fd'), C.F_GETOWN_EX, bytesOf(owner)) < 0) return -1;
  return owner.type === C.F_OWNER_PGRP ? -owner.pid | 0 : owner.pid;
}

/**
 * `int fcntl(int fd, int op, ...)`
 * @see [fcntl(2)](https://man7.org/linux/man-pages/man2/fcntl.2.html)
 */
export function fcntl(fd: IntLike, op: IntLike, arg: Argument = 0): number {
  if (int(op, 'op') === C.F_GETOWN) return ownerOf(fd);
  return call(C.SYS_fcntl, int(fd, 'fd'), int(op, 'op'), word(arg, 'arg'));
}

/**
 * `int flock(int fd, int op)`
 * @see [flock(2)](https://man7.org/linux/man-pages/man2/flock.2.html)
 */
export function flock(fd: IntLike, op: IntLike): number {
  return call(C.SYS_flock, int(fd, 'fd'), int(op, 'op'));
}

/**
 * `ssize_t read(int fd, void *buf, size_t count)`
 * @see [read(2)](https://man7.org/linux/man-pages/man2/read.2.html)
 */
export function read(fd: IntLike, buf: Word, count: IntLike = lengthOf(buf, 'buf')): number {
  return call(C.SYS_read, int(fd, 'fd'), output(buf, 'buf', count), long(count, 'count'));
}

/**
 * `ssize_t write(int fd, const void *buf, size_t count)`
 * @see [write(2)](https://man7.org/linux/man-pages/man2/write.2.html)
 */
export function write(fd: IntLike, buf: Pointer, count: IntLike = lengthOf(buf, 'buf')): number {
  return call(C.SYS_write, int(fd, 'fd'), input(buf, 'buf', count), long(count, 'count'));
}

/**
 * `ssize_t pread(int fd, void *buf, size_t count, off_t offset)`
 * @see [pread(2)](https://man7.org/linux/man-pages/man2/pread.2.html)
 */
export function pread(fd: IntLike, buf: Word, count: IntLike, offset: IntLike): number {
  return call(
    C.SYS_pread64,
    int(fd, 'fd'),
    output(buf, 'buf', count),
    long(count, 'count'),
    long(offset, 'offset'),
  );
}

/**
 * `ssize_t pwrite(int fd, const void *buf, size_t count, off_t offset)`
 * @see [pwrite(2)](https://man7.org/linux/man-pages/man2/pwrite.2.html)
 */
export function pwrite(fd: IntLike, buf: Pointer, count: IntLike, offset: IntLike): number {
  return call(
    C.SYS_pwrite64,
    int(fd, 'fd'),
    input(buf, 'buf', count),
    long(count, 'count'),
    long(offset, 'offset'),
  );
}

/**
 * `ssize_t readv(int fd, const struct iovec *iov, int iovcnt)`
 * @see [readv(2)](https://man7.org/linux/man-pages/man2/readv.2.html)
 */
export function readv(fd: IntLike, iov: Word, iovcnt: IntLike): number {
  return call(C.SYS_readv, int(fd, 'fd'), input(iov, 'iov'), int(iovcnt, 'iovcnt'));
}

/**
 * `ssize_t writev(int fd, const struct iovec *iov, int iovcnt)`
 * @see [writev(2)](https://man7.org/linux/man-pages/man2/writev.2.html)
 */
export function writev(fd: IntLike, iov: Word, iovcnt: IntLike): number {
  return call(C.SYS_writev, int(fd, 'fd'), input(iov, 'iov'), int(iovcnt, 'iovcnt'));
}

/**
 * `ssize_t preadv(int fd, const struct iovec *iov, int iovcnt, off_t offset)`
 * @see [preadv(2)](https://man7.org/linux/man-pages/man2/preadv.2.html)
 */
export function preadv(fd: IntLike, iov: Word, iovcnt: IntLike, offset: IntLike): number {
  return call(
    C.SYS_preadv,
    int(fd, 'fd'),
    input(iov, 'iov'),
    int(iovcnt, 'iovcnt'),
    long(offset, 'offset'),
    0,
  );
}

/**
 * `ssize_t pwritev(int fd, const struct iovec *iov, int iovcnt, off_t offset)`
 * @see [pwritev(2)](https://man7.org/linux/man-pages/man2/pwritev.2.html)
 */
export function pwritev(fd: IntLike, iov: Word, iovcnt: IntLike, offset: IntLike): number {
  return call(
    C.SYS_pwritev,
    int(fd, 'fd'),
    input(iov, 'iov'),
    int(iovcnt, 'iovcnt'),
    long(offset, 'offset'),
    0,
  );
}

/**
 * `ssize_t preadv2(int fd, const struct iovec *iov, int iovcnt, off_t offset, int flags)`
 * @see [preadv2(2)](https://man7.org/linux/man-pages/man2/preadv2.2.html)
 */
export function preadv2(fd: IntLike, iov: Word, iovcnt: IntLike, offset: IntLike, flags: IntLike): number {
  return call(
    C.SYS_preadv2,
    int(fd, 'fd'),
    input(iov, 'iov'),
    int(iovcnt, 'iovcnt'),
    long(offset, 'offset'),
    0,
    int(flags, 'flags'),
  );
}

/**
 * `ssize_t pwritev2(int fd, const struct iovec *iov, int iovcnt, off_t offset, int flags)`
 * @see [pwritev2(2)](https://man7.org/linux/man-pages/man2/pwritev2.2.html)
 */
export function pwritev2(fd: IntLike, iov: Word, iovcnt: IntLike, offset: IntLike, flags: IntLike): number {
  return call(
    C.SYS_pwritev2,
    int(fd, 'fd'),
    input(iov, 'iov'),
    int(iovcnt, 'iovcnt'),
    long(offset, 'offset'),
    0,
    int(flags, 'flags'),
  );
}

/**
 * `off_t lseek(int fd, off_t offset, int whence)`
 * @see [lseek(2)](https://man7.org/linux/man-pages/man2/lseek.2.html)
 */
export function lseek<Offset extends IntLike>(fd: IntLike, offset: Offset, whence: IntLike): Result<Offset> {
  const position = callWide(C.SYS_lseek, int(fd, 'fd'), long(offset, 'offset'), int(whence, 'whence'));
  return resultFor<Offset>(C.SYS_lseek, [offset], position);
}

/**
 * `ssize_t sendfile(int out_fd, int in_fd, off_t *offset, size_t count)`
 * @see [sendfile(2)](https://man7.org/linux/man-pages/man2/sendfile.2.html)
 */
export function sendfile(out_fd: IntLike, in_fd: IntLike, offset: Word, count: IntLike): number {
  return call(
    C.SYS_sendfile,
    int(out_fd, 'out_fd'),
    int(in_fd, 'in_fd'),
    output(offset, 'offset', 8),
    long(count, 'count'),
  );
}

/**
 * `ssize_t copy_file_range(int fd_in, off64_t *off_in, int fd_out, off64_t *off_out, size_t size,
 * unsigned int flags)`
 * @see [copy_file_range(2)](https://man7.org/linux/man-pages/man2/copy_file_range.2.html)
 */
export function copy_file_range(
  fd_in: IntLike,
  off_in: Word,
  fd_out: IntLike,
  off_out: Word,
  size: IntLike,
  flags: IntLike,
): number {
  return call(
    C.SYS_copy_file_range,
    int(fd_in, 'fd_in'),
    output(off_in, 'off_in', 8),
    int(fd_out, 'fd_out'),
    output(off_out, 'off_out', 8),
    long(size, 'size'),
    int(flags, 'flags'),
  );
}

/**
 * `int ftruncate(int fd, off_t length)`
 * @see [ftruncate(2)](https://man7.org/linux/man-pages/man2/ftruncate.2.html)
 */
export function ftruncate(fd: IntLike, length: IntLike): number {
  return call(C.SYS_ftruncate, int(fd, 'fd'), long(length, 'length'));
}

/**
 * `int fallocate(int fd, int mode, off_t offset, off_t size)`
 * @see [fallocate(2)](https://man7.org/linux/man-pages/man2/fallocate.2.html)
 */
export function fallocate(fd: IntLike, mode: IntLike, offset: IntLike, size: IntLike): number {
  return call(C.SYS_fallocate, int(fd, 'fd'), int(mode, 'mode'), long(offset, 'offset'), long(size, 'size'));
}

/**
 * `int fsync(int fd)`
 * @see [fsync(2)](https://man7.org/linux/man-pages/man2/fsync.2.html)
 */
export function fsync(fd: IntLike): number {
  return call(C.SYS_fsync, int(fd, 'fd'));
}

/**
 * `int fdatasync(int fd)`
 * @see [fdatasync(2)](https://man7.org/linux/man-pages/man2/fdatasync.2.html)
 */
export function fdatasync(fd: IntLike): number {
  return call(C.SYS_fdatasync, int(fd, 'fd'));
}

/**
 * `ssize_t getdents64(int fd, void *dirp, size_t count)`
 * @see [getdents64(2)](https://man7.org/linux/man-pages/man2/getdents64.2.html)
 */
export function getdents64(fd: IntLike, dirp: Word, count: IntLike = lengthOf(dirp, 'dirp')): number {
  return call(C.SYS_getdents64, int(fd, 'fd'), output(dirp, 'dirp', count), atMostInt(count, 'count'));
}
