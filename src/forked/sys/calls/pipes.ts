// Pipes.

import C = require('../generated');

import { type IntLike, input, int, long, output } from '../arguments';
import { call } from '../call';
import type { Pointer, Word } from '../struct';

/**
 * `int pipe(int pipefd[2])`
 * @see [pipe(2)](https://man7.org/linux/man-pages/man2/pipe.2.html)
 */
export function pipe(pipefd: Word): number {
  return pipe2(pipefd, 0);
}

/**
 * `int pipe2(int pipefd[2], int flags)`
 * @see [pipe2(2)](https://man7.org/linux/man-pages/man2/pipe2.2.html)
 */
export function pipe2(pipefd: Word, flags: IntLike): number {
  return call(C.SYS_pipe2, output(pipefd, 'pipefd', 8), int(flags, 'flags'));
}

/**
 * `int mkfifo(const char *path, mode_t mode)`
 * @see [mkfifo(3)](https://man7.org/linux/man-pages/man3/mkfifo.3.html)
 */
export function mkfifo(path: Pointer, mode: IntLike): number {
  return call(C.SYS_mknodat, C.AT_FDCWD, input(path, 'path'), int(mode, 'mode') | C.S_IFIFO, 0);
}

/**
 * `ssize_t splice(int fd_in, off64_t *off_in, int fd_out, off64_t *off_out, size_t size,
 * unsigned int flags)`
 * @see [splice(2)](https://man7.org/linux/man-pages/man2/splice.2.html)
 */
export function splice(
  fd_in: IntLike,
  off_in: Word,
  fd_out: IntLike,
  off_out: Word,
  size: IntLike,
  flags: IntLike,
): number {
  return call(
    C.SYS_splice,
    int(fd_in, 'fd_in'),
    output(off_in, 'off_in', 8),
    int(fd_out, 'fd_out'),
    output(off_out, 'off_out', 8),
    long(size, 'size'),
    int(flags, 'flags'),
  );
}

/**
 * `ssize_t tee(int fd_in, int fd_out, size_t size, unsigned int flags)`
 * @see [tee(2)](https://man7.org/linux/man-pages/man2/tee.2.html)
 */
export function tee(fd_in: IntLike, fd_out: IntLike, size: IntLike, flags: IntLike): number {
  return call(C.SYS_tee, int(fd_in, 'fd_in'), int(fd_out, 'fd_out'), long(size, 'size'), int(flags, 'flags'));
}

/**
 * `ssize_t vmsplice(int fd, const struct iovec *iov, size_t nr_segs, unsigned int flags)`
 * @see [vmsplice(2)](https://man7.org/linux/man-pages/man2/vmsplice.2.html)
 */
export function vmsplice(fd: IntLike, iov: Word, nr_segs: IntLike, flags: IntLike): number {
  return call(
    C.SYS_vmsplice,
    int(fd, 'fd'),
    input(iov, 'iov'),
    long(nr_segs, 'nr_segs'),
    int(flags, 'flags'),
  );
}
