// Clocks, sleeps and timers. These are real system calls: the vDSO is not used.

import C = require('../generated');

import { type Int, input, int, output } from '../arguments';
import { call } from '../call';
import type { Word } from '../struct';

export function clock_gettime(clockid: Int, tp: Word): number {
  return call(C.SYS_clock_gettime, int(clockid, 'clockid'), output(tp, 'tp', C.timespec.size));
}

export function clock_settime(clockid: Int, tp: Word): number {
  return call(C.SYS_clock_settime, int(clockid, 'clockid'), input(tp, 'tp', C.timespec.size));
}

export function clock_getres(clockid: Int, res: Word): number {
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
export function clock_nanosleep(clockid: Int, flags: Int, t: Word, remain: Word = null): number {
  return call(
    C.SYS_clock_nanosleep,
    int(clockid, 'clockid'),
    int(flags, 'flags'),
    input(t, 't', C.timespec.size),
    output(remain, 'remain', C.timespec.size),
  );
}

export function usleep(usec: Int): number {
  const microseconds = int(usec, 'usec');
  return nanosleep(
    new C.timespec({ tv_sec: Math.floor(microseconds / 1e6), tv_nsec: (microseconds % 1e6) * 1000 }),
  );
}

/** Returns the whole seconds left if a signal cut it short. */
export function sleep(seconds: Int): number {
  const left = new C.timespec({ tv_sec: int(seconds, 'seconds') >>> 0 });
  return nanosleep(left, left) === 0 ? 0 : Number(left.tv_sec);
}

/** Returns the seconds that were left of the alarm before, rounded up. */
export function alarm(seconds: Int): number {
  const old = new C.itimerval();
  setitimer(C.ITIMER_REAL, new C.itimerval({ it_value: { tv_sec: int(seconds, 'seconds') >>> 0 } }), old);
  return Number(old.it_value.tv_sec) + (old.it_value.tv_usec ? 1 : 0);
}

export function getitimer(which: Int, curr_value: Word): number {
  return call(C.SYS_getitimer, int(which, 'which'), output(curr_value, 'curr_value', C.itimerval.size));
}

export function setitimer(which: Int, new_value: Word, old_value: Word = null): number {
  return call(
    C.SYS_setitimer,
    int(which, 'which'),
    input(new_value, 'new_value', C.itimerval.size),
    output(old_value, 'old_value', C.itimerval.size),
  );
}

/** `timerid` receives the kernel's id, an `int`. */
export function timer_create(clockid: Int, sevp: Word, timerid: Word): number {
  return call(
    C.SYS_timer_create,
    int(clockid, 'clockid'),
    input(sevp, 'sevp', C.sigevent.size),
    output(timerid, 'timerid', 4),
  );
}

export function timer_settime(timerid: Int, flags: Int, new_value: Word, old_value: Word = null): number {
  return call(
    C.SYS_timer_settime,
    int(timerid, 'timerid'),
    int(flags, 'flags'),
    input(new_value, 'new_value', C.itimerspec.size),
    output(old_value, 'old_value', C.itimerspec.size),
  );
}

export function timer_gettime(timerid: Int, curr_value: Word): number {
  return call(
    C.SYS_timer_gettime,
    int(timerid, 'timerid'),
    output(curr_value, 'curr_value', C.itimerspec.size),
  );
}

export function timer_getoverrun(timerid: Int): number {
  return call(C.SYS_timer_getoverrun, int(timerid, 'timerid'));
}

export function timer_delete(timerid: Int): number {
  return call(C.SYS_timer_delete, int(timerid, 'timerid'));
}

export function timerfd_create(clockid: Int, flags: Int): number {
  return call(C.SYS_timerfd_create, int(clockid, 'clockid'), int(flags, 'flags'));
}

export function timerfd_settime(fd: Int, flags: Int, new_value: Word, old_value: Word = null): number {
  return call(
    C.SYS_timerfd_settime,
    int(fd, 'fd'),
    int(flags, 'flags'),
    input(new_value, 'new_value', C.itimerspec.size),
    output(old_value, 'old_value', C.itimerspec.size),
  );
}

export function timerfd_gettime(fd: Int, curr_value: Word): number {
  return call(C.SYS_timerfd_gettime, int(fd, 'fd'), output(curr_value, 'curr_value', C.itimerspec.size));
}
