// Pipes.

import C = require('../generated');

import { type IntLike, input, int, long, output } from '../arguments';
import { call } from '../call';
import type { Pointer, Word } from '../struct';

export function pipe(pipefd: Word): number {
  return pipe2(pipefd, 0);
}

export function pipe2(pipefd: Word, flags: IntLike): number {
  return call(C.SYS_pipe2, output(pipefd, 'pipefd', 8), int(flags, 'flags'));
}

export function mkfifo(path: Pointer, mode: IntLike): number {
  return call(C.SYS_mknodat, C.AT_FDCWD, input(path, 'path'), int(mode, 'mode') | C.S_IFIFO, 0);
}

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

export function tee(fd_in: IntLike, fd_out: IntLike, size: IntLike, flags: IntLike): number {
  return call(C.SYS_tee, int(fd_in, 'fd_in'), int(fd_out, 'fd_out'), long(size, 'size'), int(flags, 'flags'));
}

export function vmsplice(fd: IntLike, iov: Word, nr_segs: IntLike, flags: IntLike): number {
  return call(
    C.SYS_vmsplice,
    int(fd, 'fd'),
    input(iov, 'iov'),
    long(nr_segs, 'nr_segs'),
    int(flags, 'flags'),
  );
}
