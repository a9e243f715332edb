// Waiting for children, and the macros that take their status apart.

import C = require('../generated');

import { type IntLike, int, output } from '../arguments';
import { call } from '../call';
import type { Word } from '../struct';

export function wait(wstatus: Word): number {
  return wait4(-1, wstatus, 0, null);
}

/** Fills `wstatus`, an `Int32Array` of one element, unless it is null. */
export function waitpid(pid: IntLike, wstatus: Word, options: IntLike): number {
  return wait4(pid, wstatus, options, null);
}

export function wait4(pid: IntLike, wstatus: Word, options: IntLike, rusage: Word): number {
  return call(
    C.SYS_wait4,
    int(pid, 'pid'),
    output(wstatus, 'wstatus', 4),
    int(options, 'options'),
    output(rusage, 'rusage', C.rusage.size),
  );
}

export function waitid(
  idtype: IntLike,
  id: IntLike,
  infop: Word,
  options: IntLike,
  rusage: Word = null,
): number {
  return call(
    C.SYS_waitid,
    int(idtype, 'idtype'),
    int(id, 'id'),
    output(infop, 'infop', C.siginfo_t.size),
    int(options, 'options'),
    output(rusage, 'rusage', C.rusage.size),
  );
}

/** The status itself, or the array that `waitpid` filled. */
type Status = IntLike | Int32Array;

const SIGNAL_MASK = 0x7f;
const CORE_FLAG = 0x80;
const CONTINUED = 0xffff;

const read = (status: Status): number => int(status instanceof Int32Array ? status[0] : status, 'status');

export const WEXITSTATUS = (status: Status): number => (read(status) >> 8) & 0xff;
export const WTERMSIG = (status: Status): number => read(status) & SIGNAL_MASK;
export const WSTOPSIG = WEXITSTATUS;
export const WCOREDUMP = (status: Status): boolean => (read(status) & CORE_FLAG) !== 0;
export const WIFEXITED = (status: Status): boolean => WTERMSIG(status) === 0;
export const WIFSIGNALED = (status: Status): boolean =>
  !WIFEXITED(status) && WTERMSIG(status) !== SIGNAL_MASK;
export const WIFSTOPPED = (status: Status): boolean => (read(status) & 0xff) === SIGNAL_MASK;
export const WIFCONTINUED = (status: Status): boolean => read(status) === CONTINUED;
