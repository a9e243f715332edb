// Clocks, sleeps and timers. These are real system calls: the vDSO is not used.

import C = require('../generated');

import { type IntLike, input, int, output } from '../arguments';
import { call } from '../call';
import { fail } from '../errno';
import type { Word } from '../struct';

export function clock_gettime(clockid: IntLike, tp: Word): number {
  return call(C.SYS_clock_gettime, int(clockid, 'clockid'), output(tp, 'tp', C.timespec.size));
}

export function clock_settime(clockid: IntLike, tp: Word): number {
  return call(C.SYS_clock_settime, int(clockid, 'clockid'), input(tp, 'tp', C.timespec.size));
}

export function clock_getres(clockid: IntLike, res: Word): number {
  return call(C.SYS_clock_getres, int(clockid, 'clockid'), output(res, 'res', C.timespec.size));
}

export function gettimeofday(tv: Word, tz: Word = null): number {
  return call(C.SYS_gettimeofday, output(tv, 'tv', C.timeval.size), output(tz, 'tz', C.timezone.size));
}

export function nanosleep(duration: Word, rem: Word = null): number {
  return call(
    C.SYS_nanosleep,
    input(duration, 'duration', C.timespec.size),
    output(rem, 'rem', C.timespec.size),
  );
}

/** Returns -1 and sets `errno()` like the other calls, where libc returns the error number. */
export function clock_nanosleep(clockid: IntLike, flags: IntLike, t: Word, remain: Word = null): number {
  // The kernel says EOPNOTSUPP, where POSIX and libc say this.
  if (int(clockid, 'clockid') === C.CLOCK_THREAD_CPUTIME_ID) return fail(C.EINVAL);
  return call(
    C.SYS_clock_nanosleep,
    int(clockid, 'clockid'),
    int(flags, 'flags'),
    input(t, 't', C.timespec.size),
    output(remain, 'remain', C.timespec.size),
  );
}

export function usleep(usec: IntLike): number {
  const microseconds = int(usec, 'usec') >>> 0;
  return nanosleep(
    new C.timespec({ tv_sec: Math.floor(microseconds / 1e6), tv_nsec: (microseconds % 1e6) * 1000 }),
  );
}

/** Returns the whole seconds left if a signal cut it short. */
export function sleep(seconds: IntLike): number {
  const left = new C.timespec({ tv_sec: int(seconds, 'seconds') >>> 0 });
  return nanosleep(left, left) === 0 ? 0 : Number(left.tv_sec);
}

/** Returns the seconds that were left of the alarm before: the nearest number, but 0 only if there was none. */
export function alarm(seconds: IntLike): number {
  const old = new C.itimerval();
  setitimer(C.ITIMER_REAL, new C.itimerval({ it_value: { tv_sec: int(seconds, 'seconds') >>> 0 } }), old);
  const left = Number(old.it_value.tv_sec) + Number(old.it_value.tv_usec) / 1e6;
  return left > 0 ? Math.max(1, Math.round(left)) : 0;
}

export function getitimer(which: IntLike, curr_value: Word): number {
  return call(C.SYS_getitimer, int(which, 'which'), output(curr_value, 'curr_value', C.itimerval.size));
}

export function setitimer(which: IntLike, new_value: Word, old_value: Word = null): number {
  return call(
    C.SYS_setitimer,
    int(which, 'which'),
    input(new_value, 'new_value', C.itimerval.size),
    output(old_value, 'old_value', C.itimerval.size),
  );
}

/** `timerid` receives the kernel's id, an `int`. */
export function timer_create(clockid: IntLike, sevp: Word, timerid: Word): number {
  return call(
    C.SYS_timer_create,
    int(clockid, 'clockid'),
    input(sevp, 'sevp', C.sigevent.size),
    output(timerid, 'timerid', 4),
  );
}

export function timer_settime(
  timerid: IntLike,
  flags: IntLike,
  new_value: Word,
  old_value: Word = null,
): number {
  return call(
    C.SYS_timer_settime,
    int(timerid, 'timerid'),
    int(flags, 'flags'),
    input(new_value, 'new_value', C.itimerspec.size),
    output(old_value, 'old_value', C.itimerspec.size),
  );
}

export function timer_gettime(timerid: IntLike, curr_value: Word): number {
  return call(
    C.SYS_timer_gettime,
    int(timerid, 'timerid'),
    output(curr_value, 'curr_value', C.itimerspec.size),
  );
}

export function timer_getoverrun(timerid: IntLike): number {
  return call(C.SYS_timer_getoverrun, int(timerid, 'timerid'));
}

export function timer_delete(timerid: IntLike): number {
  return call(C.SYS_timer_delete, int(timerid, 'timerid'));
}

export function timerfd_create(clockid: IntLike, flags: IntLike): number {
  return call(C.SYS_timerfd_create, int(clockid, 'clockid'), int(flags, 'flags'));
}

export function timerfd_settime(
  fd: IntLike,
  flags: IntLike,
  new_value: Word,
  old_value: Word = null,
): number {
  return call(
    C.SYS_timerfd_settime,
    int(fd, 'fd'),
    int(flags, 'flags'),
    input(new_value, 'new_value', C.itimerspec.size),
    output(old_value, 'old_value', C.itimerspec.size),
  );
}

export function timerfd_gettime(fd: IntLike, curr_value: Word): number {
  return call(C.SYS_timerfd_gettime, int(fd, 'fd'), output(curr_value, 'curr_value', C.itimerspec.size));
}
