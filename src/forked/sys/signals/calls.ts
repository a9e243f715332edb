// Sending signals, and waiting for them.

import C = require('../generated');

import { type Int, input, int, long, output } from '../arguments';
import { call } from '../call';
import { getuid } from '../calls/credentials';
import { getpid, gettid } from '../calls/processes';
import { native } from '../native';
import { bytesOf, type Word } from '../struct';
import { signalSet } from './sets';

/** The first real-time signal that libc leaves to programs. */
export const SIGRTMIN = native.firstRealTimeSignal;

export function kill(pid: Int, sig: Int): number {
  return call(C.SYS_kill, int(pid, 'pid'), int(sig, 'sig'));
}

export function tgkill(tgid: Int, tid: Int, sig: Int): number {
  return call(C.SYS_tgkill, int(tgid, 'tgid'), int(tid, 'tid'), int(sig, 'sig'));
}

/** Signals the calling thread. */
export function raise(sig: Int): number {
  return tgkill(getpid(), gettid(), sig);
}

/** The handler finds `value` in `si_int` or `si_ptr`. */
export function sigqueue(pid: Int, sig: Int, value: Int): number {
  const sender = { si_pid: getpid(), si_uid: getuid() };
  const si_ptr = BigInt(long(value, 'value'));
  const info = new C.siginfo_t({ si_signo: int(sig, 'sig'), si_code: C.SI_QUEUE, ...sender, si_ptr });
  return call(C.SYS_rt_sigqueueinfo, int(pid, 'pid'), sig, bytesOf(info));
}

export function pidfd_send_signal(pidfd: Int, sig: Int, info: Word, flags: Int): number {
  return call(
    C.SYS_pidfd_send_signal,
    int(pidfd, 'pidfd'),
    int(sig, 'sig'),
    input(info, 'info', C.siginfo_t.size),
    int(flags, 'flags'),
  );
}

export function pause(): number {
  return call(C.SYS_ppoll, 0, 0, 0, 0, 0);
}

export function sigsuspend(mask: Word): number {
  return call(C.SYS_rt_sigsuspend, signalSet(mask, 'mask'), C.sigset_t.size);
}

export function sigwaitinfo(set: Word, info: Word): number {
  return sigtimedwait(set, info, null);
}

export function sigtimedwait(set: Word, info: Word, timeout: Word): number {
  const filled = output(info, 'info', C.siginfo_t.size);
  const limit = input(timeout, 'timeout', C.timespec.size);
  return call(C.SYS_rt_sigtimedwait, signalSet(set, 'set'), filled, limit, C.sigset_t.size);
}

export function signalfd(fd: Int, mask: Word, flags: Int): number {
  return call(C.SYS_signalfd4, int(fd, 'fd'), signalSet(mask, 'mask'), C.sigset_t.size, int(flags, 'flags'));
}

export function sigaltstack(ss: Word, old_ss: Word): number {
  return call(C.SYS_sigaltstack, input(ss, 'ss', C.stack_t.size), output(old_ss, 'old_ss', C.stack_t.size));
}
