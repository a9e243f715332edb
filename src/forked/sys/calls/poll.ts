// Waiting for descriptors with poll and select.

import C = require('../generated');

import { memoryAt } from '../address';
import { type IntLike, input, int, output, times } from '../arguments';
import { addBit, hasBit, removeBit } from '../bit-sets';
import { call } from '../call';
import { fail } from '../errno';
import { bitsOf, type Register } from '../native';
import { signalSet } from '../signals/sets';
import { bytesOf, type Memory, type Word } from '../struct';

/**
 * `int poll(struct pollfd *fds, nfds_t nfds, int timeout)`
 * @see [poll(2)](https://man7.org/linux/man-pages/man2/poll.2.html)
 */
export function poll(fds: Word, nfds: IntLike, timeout: IntLike): number {
  const milliseconds = int(timeout, 'timeout') | 0;
  const limit = { tv_sec: Math.floor(milliseconds / 1000), tv_nsec: (milliseconds % 1000) * 1e6 };
  return ppoll(fds, nfds, milliseconds < 0 ? null : new C.timespec(limit), null);
}

/** The kernel writes the time that is left into a timeout, and libc hides that. */
function copyOfTimeout(timeout: Word, name: string): Register {
  const given = input(timeout, name, C.timespec.size);
  return ArrayBuffer.isView(given) ? Buffer.from(bytesOf(given)) : given;
}

/**
 * `int ppoll(struct pollfd *fds, nfds_t nfds, const struct timespec *tmo_p, const sigset_t *sigmask)`
 *
 * As in libc, `tmo_p` is left as it is.
 * @see [ppoll(2)](https://man7.org/linux/man-pages/man2/ppoll.2.html)
 */
export function ppoll(fds: Word, nfds: IntLike, tmo_p: Word, sigmask: Word): number {
  const watched = output(fds, 'fds', times(nfds, 'nfds', C.pollfd.size));
  const copy = copyOfTimeout(tmo_p, 'tmo_p');
  return call(C.SYS_ppoll, watched, int(nfds, 'nfds'), copy, signalSet(sigmask, 'sigmask'), C.sigset_t.size);
}

const MILLION = 1_000_000n;

/** The kernel reads and writes whole words of each set. */
function setsOf(nfds: IntLike, readfds: Word, writefds: Word, exceptfds: Word): Register[] {
  const count = int(nfds, 'nfds') | 0;
  const size = Math.ceil(count / 64) * 8;
  return [
    count,
    output(readfds, 'readfds', size),
    output(writefds, 'writefds', size),
    output(exceptfds, 'exceptfds', size),
  ];
}

/**
 * `int select(int nfds, fd_set *readfds, fd_set *writefds, fd_set *exceptfds, struct timeval *timeout)`
 *
 * As on Linux in C, `timeout` is left holding the time that was not used.
 * @see [select(2)](https://man7.org/linux/man-pages/man2/select.2.html)
 */
export function select(nfds: IntLike, readfds: Word, writefds: Word, exceptfds: Word, timeout: Word): number {
  const sets = setsOf(nfds, readfds, writefds, exceptfds);
  const address = bitsOf(output(timeout, 'timeout', C.timeval.size));
  if (address === 0n) return call(C.SYS_pselect6, ...sets, 0, 0);

  const given = C.timeval.at(memoryAt(address, C.timeval.size));
  if (given.tv_sec < 0n || given.tv_usec < 0n) return fail(C.EINVAL);
  const seconds = given.tv_sec + given.tv_usec / MILLION;
  const left = new C.timespec({
    tv_sec: seconds < C.LONG_MAX ? seconds : C.LONG_MAX,
    tv_nsec: (given.tv_usec % MILLION) * 1000n,
  });
  const ready = call(C.SYS_pselect6, ...sets, bytesOf(left), 0);
  given.tv_sec = left.tv_sec;
  given.tv_usec = left.tv_nsec / 1000n;
  return ready;
}

/**
 * `int pselect(int nfds, fd_set *readfds, fd_set *writefds, fd_set *exceptfds,
 * const struct timespec *timeout, const sigset_t *sigmask)`
 *
 * As in libc, `timeout` is left as it is.
 * @see [pselect(2)](https://man7.org/linux/man-pages/man2/pselect.2.html)
 */
export function pselect(
  nfds: IntLike,
  readfds: Word,
  writefds: Word,
  exceptfds: Word,
  timeout: Word,
  sigmask: Word,
): number {
  const sets = setsOf(nfds, readfds, writefds, exceptfds);
  const mask = new C.iovec({ iov_base: signalSet(sigmask, 'sigmask'), iov_len: C.sigset_t.size });
  return call(C.SYS_pselect6, ...sets, copyOfTimeout(timeout, 'timeout'), bytesOf(mask));
}

/**
 * `void FD_ZERO(fd_set *set)`
 * @see [select(2)](https://man7.org/linux/man-pages/man2/select.2.html)
 */
export function FD_ZERO(set: Memory): void {
  bytesOf(set).fill(0);
}

/**
 * `void FD_SET(int fd, fd_set *set)`
 * @see [select(2)](https://man7.org/linux/man-pages/man2/select.2.html)
 */
export function FD_SET(fd: IntLike, set: Memory): void {
  addBit(set, fd, 'fd');
}

/**
 * `void FD_CLR(int fd, fd_set *set)`
 * @see [select(2)](https://man7.org/linux/man-pages/man2/select.2.html)
 */
export function FD_CLR(fd: IntLike, set: Memory): void {
  removeBit(set, fd, 'fd');
}

/**
 * `int FD_ISSET(int fd, fd_set *set)`
 * @see [select(2)](https://man7.org/linux/man-pages/man2/select.2.html)
 */
export function FD_ISSET(fd: IntLike, set: Memory): boolean {
  return hasBit(set, fd, 'fd');
}
