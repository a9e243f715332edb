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

export function open(path: Pointer, flags: IntLike, mode: IntLike = 0): number {
  return openat(C.AT_FDCWD, path, flags, mode);
}

export function creat(path: Pointer, mode: IntLike): number {
  return open(path, C.O_CREAT | C.O_WRONLY | C.O_TRUNC, mode);
}

export function openat(dirfd: IntLike, path: Pointer, flags: IntLike, mode: IntLike = 0): number {
  return call(C.SYS_openat, int(dirfd, 'dirfd'), input(path, 'path'), int(flags, 'flags'), int(mode, 'mode'));
}

export function openat2(
  dirfd: IntLike,
  path: Pointer,
  how: Word,
  size: IntLike = lengthOf(how, 'how'),
): number {
  return call(C.SYS_openat2, int(dirfd, 'dirfd'), input(path, 'path'), input(how, 'how'), long(size, 'size'));
}

export function close(fd: IntLike): number {
  return call(C.SYS_close, int(fd, 'fd'));
}

export function close_range(first: IntLike, last: IntLike, flags: IntLike): number {
  return call(C.SYS_close_range, int(first, 'first'), int(last, 'last'), int(flags, 'flags'));
}

export function dup(oldfd: IntLike): number {
  return call(C.SYS_dup, int(oldfd, 'oldfd'));
}

export function dup2(oldfd: IntLike, newfd: IntLike): number {
  // Unlike dup2, dup3 refuses equal descriptors.
  if (int(oldfd, 'oldfd') !== int(newfd, 'newfd')) return dup3(oldfd, newfd, 0);
  return fcntl(oldfd, C.F_GETFD) < 0 ? -1 : Number(newfd);
}

export function dup3(oldfd: IntLike, newfd: IntLike, flags: IntLike): number {
  return call(C.SYS_dup3, int(oldfd, 'oldfd'), int(newfd, 'newfd'), int(flags, 'flags'));
}

/** F_GETOWN gives minus the id of a process group, and a small one would read as an error. */
function ownerOf(fd: IntLike): number {
  const owner = new C.f_owner_ex();
  if (call(C.SYS_fcntl, int(fd, 'fd'), C.F_GETOWN_EX, bytesOf(owner)) < 0) return -1;
  return owner.type === C.F_OWNER_PGRP ? -owner.pid | 0 : owner.pid;
}

export function fcntl(fd: IntLike, op: IntLike, arg: Argument = 0): number {
  if (int(op, 'op') === C.F_GETOWN) return ownerOf(fd);
  return call(C.SYS_fcntl, int(fd, 'fd'), int(op, 'op'), word(arg, 'arg'));
}

export function flock(fd: IntLike, op: IntLike): number {
  return call(C.SYS_flock, int(fd, 'fd'), int(op, 'op'));
}

export function read(fd: IntLike, buf: Word, count: IntLike = lengthOf(buf, 'buf')): number {
  return call(C.SYS_read, int(fd, 'fd'), output(buf, 'buf', count), long(count, 'count'));
}

export function write(fd: IntLike, buf: Pointer, count: IntLike = lengthOf(buf, 'buf')): number {
  return call(C.SYS_write, int(fd, 'fd'), input(buf, 'buf', count), long(count, 'count'));
}

export function pread(fd: IntLike, buf: Word, count: IntLike, offset: IntLike): number {
  return call(
    C.SYS_pread64,
    int(fd, 'fd'),
    output(buf, 'buf', count),
    long(count, 'count'),
    long(offset, 'offset'),
  );
}

export function pwrite(fd: IntLike, buf: Pointer, count: IntLike, offset: IntLike): number {
  return call(
    C.SYS_pwrite64,
    int(fd, 'fd'),
    input(buf, 'buf', count),
    long(count, 'count'),
    long(offset, 'offset'),
  );
}

export function readv(fd: IntLike, iov: Word, iovcnt: IntLike): number {
  return call(C.SYS_readv, int(fd, 'fd'), input(iov, 'iov'), int(iovcnt, 'iovcnt'));
}

export function writev(fd: IntLike, iov: Word, iovcnt: IntLike): number {
  return call(C.SYS_writev, int(fd, 'fd'), input(iov, 'iov'), int(iovcnt, 'iovcnt'));
}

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

export function lseek<Offset extends IntLike>(fd: IntLike, offset: Offset, whence: IntLike): Result<Offset> {
  const position = callWide(C.SYS_lseek, int(fd, 'fd'), long(offset, 'offset'), int(whence, 'whence'));
  return resultFor<Offset>(C.SYS_lseek, [offset], position);
}

export function sendfile(out_fd: IntLike, in_fd: IntLike, offset: Word, count: IntLike): number {
  return call(
    C.SYS_sendfile,
    int(out_fd, 'out_fd'),
    int(in_fd, 'in_fd'),
    output(offset, 'offset', 8),
    long(count, 'count'),
  );
}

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

export function ftruncate(fd: IntLike, length: IntLike): number {
  return call(C.SYS_ftruncate, int(fd, 'fd'), long(length, 'length'));
}

export function fallocate(fd: IntLike, mode: IntLike, offset: IntLike, size: IntLike): number {
  return call(C.SYS_fallocate, int(fd, 'fd'), int(mode, 'mode'), long(offset, 'offset'), long(size, 'size'));
}

export function fsync(fd: IntLike): number {
  return call(C.SYS_fsync, int(fd, 'fd'));
}

export function fdatasync(fd: IntLike): number {
  return call(C.SYS_fdatasync, int(fd, 'fd'));
}

export function getdents64(fd: IntLike, dirp: Word, count: IntLike = lengthOf(dirp, 'dirp')): number {
  return call(C.SYS_getdents64, int(fd, 'fd'), output(dirp, 'dirp', count), atMostInt(count, 'count'));
}
