// Open files: descriptors, reading and writing.

import C = require('../generated');

import { type Int, input, int, lengthOf, long, output, word } from '../arguments';
import { call, callWide, type Result, resultFor } from '../call';
import type { Pointer, Word } from '../struct';

export function open(path: Pointer, flags: Int, mode: Int = 0): number {
  return openat(C.AT_FDCWD, path, flags, mode);
}

export function creat(path: Pointer, mode: Int): number {
  return open(path, C.O_CREAT | C.O_WRONLY | C.O_TRUNC, mode);
}

export function openat(dirfd: Int, path: Pointer, flags: Int, mode: Int = 0): number {
  return call(C.SYS_openat, int(dirfd, 'dirfd'), input(path, 'path'), int(flags, 'flags'), int(mode, 'mode'));
}

export function openat2(dirfd: Int, path: Pointer, how: Word, size: Int = lengthOf(how, 'how')): number {
  return call(C.SYS_openat2, int(dirfd, 'dirfd'), input(path, 'path'), input(how, 'how'), long(size, 'size'));
}

export function close(fd: Int): number {
  return call(C.SYS_close, int(fd, 'fd'));
}

export function close_range(first: Int, last: Int, flags: Int): number {
  return call(C.SYS_close_range, int(first, 'first'), int(last, 'last'), int(flags, 'flags'));
}

export function dup(oldfd: Int): number {
  return call(C.SYS_dup, int(oldfd, 'oldfd'));
}

export function dup2(oldfd: Int, newfd: Int): number {
  // Unlike dup2, dup3 refuses equal descriptors.
  if (int(oldfd, 'oldfd') !== int(newfd, 'newfd')) return dup3(oldfd, newfd, 0);
  return fcntl(oldfd, C.F_GETFD) < 0 ? -1 : Number(newfd);
}

export function dup3(oldfd: Int, newfd: Int, flags: Int): number {
  return call(C.SYS_dup3, int(oldfd, 'oldfd'), int(newfd, 'newfd'), int(flags, 'flags'));
}

export function fcntl(fd: Int, op: Int, arg: Pointer = 0): number {
  return call(C.SYS_fcntl, int(fd, 'fd'), int(op, 'op'), word(arg, 'arg'));
}

export function flock(fd: Int, op: Int): number {
  return call(C.SYS_flock, int(fd, 'fd'), int(op, 'op'));
}

export function read(fd: Int, buf: Word, count: Int = lengthOf(buf, 'buf')): number {
  return call(C.SYS_read, int(fd, 'fd'), output(buf, 'buf', count), long(count, 'count'));
}

export function write(fd: Int, buf: Pointer, count: Int = lengthOf(buf, 'buf')): number {
  return call(C.SYS_write, int(fd, 'fd'), input(buf, 'buf', count), long(count, 'count'));
}

export function pread(fd: Int, buf: Word, count: Int, offset: Int): number {
  return call(
    C.SYS_pread64,
    int(fd, 'fd'),
    output(buf, 'buf', count),
    long(count, 'count'),
    long(offset, 'offset'),
  );
}

export function pwrite(fd: Int, buf: Pointer, count: Int, offset: Int): number {
  return call(
    C.SYS_pwrite64,
    int(fd, 'fd'),
    input(buf, 'buf', count),
    long(count, 'count'),
    long(offset, 'offset'),
  );
}

export function readv(fd: Int, iov: Word, iovcnt: Int): number {
  return call(C.SYS_readv, int(fd, 'fd'), input(iov, 'iov'), int(iovcnt, 'iovcnt'));
}

export function writev(fd: Int, iov: Word, iovcnt: Int): number {
  return call(C.SYS_writev, int(fd, 'fd'), input(iov, 'iov'), int(iovcnt, 'iovcnt'));
}

export function preadv(fd: Int, iov: Word, iovcnt: Int, offset: Int): number {
  return call(
    C.SYS_preadv,
    int(fd, 'fd'),
    input(iov, 'iov'),
    int(iovcnt, 'iovcnt'),
    long(offset, 'offset'),
    0,
  );
}

export function pwritev(fd: Int, iov: Word, iovcnt: Int, offset: Int): number {
  return call(
    C.SYS_pwritev,
    int(fd, 'fd'),
    input(iov, 'iov'),
    int(iovcnt, 'iovcnt'),
    long(offset, 'offset'),
    0,
  );
}

export function preadv2(fd: Int, iov: Word, iovcnt: Int, offset: Int, flags: Int): number {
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

export function pwritev2(fd: Int, iov: Word, iovcnt: Int, offset: Int, flags: Int): number {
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

export function lseek<Offset extends Int>(fd: Int, offset: Offset, whence: Int): Result<Offset> {
  const position = callWide(C.SYS_lseek, int(fd, 'fd'), long(offset, 'offset'), int(whence, 'whence'));
  return resultFor<Offset>(C.SYS_lseek, [offset], position);
}

export function sendfile(out_fd: Int, in_fd: Int, offset: Word, count: Int): number {
  return call(
    C.SYS_sendfile,
    int(out_fd, 'out_fd'),
    int(in_fd, 'in_fd'),
    output(offset, 'offset', 8),
    long(count, 'count'),
  );
}

export function copy_file_range(
  fd_in: Int,
  off_in: Word,
  fd_out: Int,
  off_out: Word,
  size: Int,
  flags: Int,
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

export function ftruncate(fd: Int, length: Int): number {
  return call(C.SYS_ftruncate, int(fd, 'fd'), long(length, 'length'));
}

export function fallocate(fd: Int, mode: Int, offset: Int, size: Int): number {
  return call(C.SYS_fallocate, int(fd, 'fd'), int(mode, 'mode'), long(offset, 'offset'), long(size, 'size'));
}

export function fsync(fd: Int): number {
  return call(C.SYS_fsync, int(fd, 'fd'));
}

export function fdatasync(fd: Int): number {
  return call(C.SYS_fdatasync, int(fd, 'fd'));
}

export function getdents64(fd: Int, dirp: Word, count: Int = lengthOf(dirp, 'dirp')): number {
  return call(C.SYS_getdents64, int(fd, 'fd'), output(dirp, 'dirp', count), int(count, 'count'));
}
