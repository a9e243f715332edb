// Pipes.

import C = require('../generated');

import { type Int, input, int, long, output } from '../arguments';
import { call } from '../call';
import type { Pointer, Word } from '../struct';

export function pipe(pipefd: Word): number {
  return pipe2(pipefd, 0);
}

export function pipe2(pipefd: Word, flags: Int): number {
  return call(C.SYS_pipe2, output(pipefd, 'pipefd', 8), int(flags, 'flags'));
}

export function mkfifo(path: Pointer, mode: Int): number {
  return call(C.SYS_mknodat, C.AT_FDCWD, input(path, 'path'), int(mode, 'mode') | C.S_IFIFO, 0);
}

export function splice(fd_in: Int, off_in: Word, fd_out: Int, off_out: Word, size: Int, flags: Int): number {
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

export function tee(fd_in: Int, fd_out: Int, size: Int, flags: Int): number {
  return call(C.SYS_tee, int(fd_in, 'fd_in'), int(fd_out, 'fd_out'), long(size, 'size'), int(flags, 'flags'));
}

export function vmsplice(fd: Int, iov: Word, nr_segs: Int, flags: Int): number {
  return call(
    C.SYS_vmsplice,
    int(fd, 'fd'),
    input(iov, 'iov'),
    long(nr_segs, 'nr_segs'),
    int(flags, 'flags'),
  );
}
