// Sending signals, and waiting for them.

import C = require('../generated');

import { memoryAt } from '../address';
import { type IntLike, input, int, long, output } from '../arguments';
import { call } from '../call';
import { getuid } from '../calls/credentials';
import { getpid, gettid } from '../calls/processes';
import { native } from '../native';
import { bytesOf, type Word } from '../struct';
import { signalSet } from './sets';

/** The first real-time signal that libc leaves to programs. */
export const SIGRTMIN = native.firstRealTimeSignal;

/**
 * `int kill(pid_t pid, int sig)`
 * @see [kill(2)](https://man7.org/linux/man-pages/man2/kill.2.html)
 */
export function kill(pid: IntLike, sig: IntLike): number {
  return call(C.SYS_kill, int(pid, 'pid'), int(sig, 'sig'));
}

/**
 * `int tgkill(pid_t tgid, pid_t tid, int sig)`
 * @see [tgkill(2)](https://man7.org/linux/man-pages/man2/tgkill.2.html)
 */
export function tgkill(tgid: IntLike, tid: IntLike, sig: IntLike): number {
  return call(C.SYS_tgkill, int(tgid, 'tgid'), int(tid, 'tid'), int(sig, 'sig'));
}

/**
 * `int raise(int sig)`
 *
 * Signals the calling thread.
 * @see [raise(3)](https://man7.org/linux/man-pages/man3/raise.3.html)
 */
export function raise(sig: IntLike): number {
  return tgkill(getpid(), gettid(), sig);
}

/**
 * `int sigqueue(pid_t pid, int sig, const union sigval value)`
 *
 * The handler finds `value` in `si_int` or `si_ptr`.
 * @see [sigqueue(3)](https://man7.org/linux/man-pages/man3/sigqueue.3.html)
 */
export function sigqueue(pid: IntLike, sig: IntLike, value: IntLike): number {
  const sender = { si_pid: getpid(), si_uid: getuid() };
  const si_ptr = BigInt(long(value, 'value'));
  const info = new C.siginfo_t({ si_signo: int(sig, 'sig'), si_code: C.SI_QUEUE, ...sender, si_ptr });
  return call(C.SYS_rt_sigqueueinfo, int(pid, 'pid'), info.si_signo, bytesOf(info));
}

/**
 * `int pidfd_send_signal(int pidfd, int sig, siginfo_t *info, unsigned int flags)`
 * @see [pidfd_send_signal(2)](https://man7.org/linux/man-pages/man2/pidfd_send_signal.2.html)
 */
export function pidfd_send_signal(pidfd: IntLike, sig: IntLike, info: Word, flags: IntLike): number {
  return call(
    C.SYS_pidfd_send_signal,
    int(pidfd, 'pidfd'),
    int(sig, 'sig'),
    input(info, 'info', C.siginfo_t.size),
    int(flags, 'flags'),
  );
}

/**
 * `int pause(void)`
 * @see [pause(2)](https://man7.org/linux/man-pages/man2/pause.2.html)
 */
export function pause(): number {
  return call(C.SYS_ppoll, 0, 0, 0, 0, 0);
}

/**
 * `int sigsuspend(const sigset_t *mask)`
 * @see [sigsuspend(2)](https://man7.org/linux/man-pages/man2/sigsuspend.2.html)
 */
export function sigsuspend(mask: Word): number {
  return call(C.SYS_rt_sigsuspend, signalSet(mask, 'mask'), C.sigset_t.size);
}

/**
 * `int sigwaitinfo(const sigset_t *set, siginfo_t *info)`
 *
 * As with libc's, a signal from `raise` or `tgkill` has the code `SI_USER`.
 * @see [sigwaitinfo(2)](https://man7.org/linux/man-pages/man2/sigwaitinfo.2.html)
 */
export function sigwaitinfo(set: Word, info: Word): number {
  return sigtimedwait(set, info, null);
}

/**
 * `int sigtimedwait(const sigset_t *set, siginfo_t *info, const struct timespec *timeout)`
 *
 * As with libc's, a signal from `raise` or `tgkill` has the code `SI_USER`.
 * @see [sigtimedwait(2)](https://man7.org/linux/man-pages/man2/sigtimedwait.2.html)
 */
export function sigtimedwait(set: Word, info: Word, timeout: Word): number {
  const filled = output(info, 'info', C.siginfo_t.size);
  const limit = input(timeout, 'timeout', C.timespec.size);
  const signum = call(C.SYS_rt_sigtimedwait, signalSet(set, 'set'), filled, limit, C.sigset_t.size);
  if (signum > 0 && filled) {
    const taken = C.siginfo_t.at(ArrayBuffer.isView(filled) ? filled : memoryAt(filled, C.siginfo_t.size));
    if (taken.si_code === C.SI_TKILL) taken.si_code = C.SI_USER;
  }
  return signum;
}

/**
 * `int signalfd(int fd, const sigset_t *mask, int flags)`
 * @see [signalfd(2)](https://man7.org/linux/man-pages/man2/signalfd.2.html)
 */
export function signalfd(fd: IntLike, mask: Word, flags: IntLike): number {
  return call(C.SYS_signalfd4, int(fd, 'fd'), signalSet(mask, 'mask'), C.sigset_t.size, int(flags, 'flags'));
}

/**
 * `int sigaltstack(const stack_t *ss, stack_t *old_ss)`
 * @see [sigaltstack(2)](https://man7.org/linux/man-pages/man2/sigaltstack.2.html)
 */
export function sigaltstack(ss: Word, old_ss: Word): number {
  return call(C.SYS_sigaltstack, input(ss, 'ss', C.stack_t.size), output(old_ss, 'old_ss', C.stack_t.size));
}
