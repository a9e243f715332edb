// Waiting for children, and the macros that take their status apart.

import C = require('../generated');

import { type IntLike, int, output } from '../arguments';
import { call } from '../call';
import type { Word } from '../struct';

/**
 * `pid_t wait(int *wstatus)`
 * @see [wait(2)](https://man7.org/linux/man-pages/man2/wait.2.html)
 */
export function wait(wstatus: Word): number {
  return wait4(-1, wstatus, 0, null);
}

/**
 * `pid_t waitpid(pid_t pid, int *wstatus, int options)`
 *
 * Fills `wstatus`, an `Int32Array` of one element, unless it is null.
 * @see [waitpid(2)](https://man7.org/linux/man-pages/man2/waitpid.2.html)
 */
export function waitpid(pid: IntLike, wstatus: Word, options: IntLike): number {
  return wait4(pid, wstatus, options, null);
}

/**
 * `pid_t wait4(pid_t pid, int *wstatus, int options, struct rusage *rusage)`
 * @see [wait4(2)](https://man7.org/linux/man-pages/man2/wait4.2.html)
 */
export function wait4(pid: IntLike, wstatus: Word, options: IntLike, rusage: Word): number {
  return call(
    C.SYS_wait4,
    int(pid, 'pid'),
    output(wstatus, 'wstatus', 4),
    int(options, 'options'),
    output(rusage, 'rusage', C.rusage.size),
  );
}

/**
 * `int waitid(idtype_t idtype, id_t id, siginfo_t *infop, int options)`
 * @see [waitid(2)](https://man7.org/linux/man-pages/man2/waitid.2.html)
 */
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

/**
 * `int WEXITSTATUS(int status)`
 * @see [wait(2)](https://man7.org/linux/man-pages/man2/wait.2.html)
 */
export const WEXITSTATUS = (status: Status): number => (read(status) >> 8) & 0xff;

/**
 * `int WTERMSIG(int status)`
 * @see [wait(2)](https://man7.org/linux/man-pages/man2/wait.2.html)
 */
export const WTERMSIG = (status: Status): number => read(status) & SIGNAL_MASK;

/**
 * `int WSTOPSIG(int status)`
 * @see [wait(2)](https://man7.org/linux/man-pages/man2/wait.2.html)
 */
export const WSTOPSIG = WEXITSTATUS;

/**
 * `int WCOREDUMP(int status)`
 * @see [wait(2)](https://man7.org/linux/man-pages/man2/wait.2.html)
 */
export const WCOREDUMP = (status: Status): boolean => (read(status) & CORE_FLAG) !== 0;

/**
 * `int WIFEXITED(int status)`
 * @see [wait(2)](https://man7.org/linux/man-pages/man2/wait.2.html)
 */
export const WIFEXITED = (status: Status): boolean => WTERMSIG(status) === 0;

/**
 * `int WIFSIGNALED(int status)`
 * @see [wait(2)](https://man7.org/linux/man-pages/man2/wait.2.html)
 */
export const WIFSIGNALED = (status: Status): boolean =>
  !WIFEXITED(status) && WTERMSIG(status) !== SIGNAL_MASK;

/**
 * `int WIFSTOPPED(int status)`
 * @see [wait(2)](https://man7.org/linux/man-pages/man2/wait.2.html)
 */
export const WIFSTOPPED = (status: Status): boolean => (read(status) & 0xff) === SIGNAL_MASK;

/**
 * `int WIFCONTINUED(int status)`
 * @see [wait(2)](https://man7.org/linux/man-pages/man2/wait.2.html)
 */
export const WIFCONTINUED = (status: Status): boolean => read(status) === CONTINUED;
