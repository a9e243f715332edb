// Clocks, sleeps and timers. These are real system calls: the vDSO is not used.

import C = require('../generated');

import { type IntLike, input, int, output } from '../arguments';
import { call } from '../call';
import { fail } from '../errno';
import type { Word } from '../struct';

/**
 * `int clock_gettime(clockid_t clockid, struct timespec *tp)`
 * @see [clock_gettime(2)](https://man7.org/linux/man-pages/man2/clock_gettime.2.html)
 */
export function clock_gettime(clockid: IntLike, tp: Word): number {
  return call(C.SYS_clock_gettime, int(clockid, 'clockid'), output(tp, 'tp', C.timespec.size));
}

/**
 * `int clock_settime(clockid_t clockid, const struct timespec *tp)`
 * @see [clock_settime(2)](https://man7.org/linux/man-pages/man2/clock_settime.2.html)
 */
export function clock_settime(clockid: IntLike, tp: Word): number {
  return call(C.SYS_clock_settime, int(clockid, 'clockid'), input(tp, 'tp', C.timespec.size));
}

/**
 * `int clock_getres(clockid_t clockid, struct timespec *res)`
 * @see [clock_getres(2)](https://man7.org/linux/man-pages/man2/clock_getres.2.html)
 */
export function clock_getres(clockid: IntLike, res: Word): number {
  return call(C.SYS_clock_getres, int(clockid, 'clockid'), output(res, 'res', C.timespec.size));
}

/**
 * `int gettimeofday(struct timeval *tv, struct timezone *tz)`
 * @see [gettimeofday(2)](https://man7.org/linux/man-pages/man2/gettimeofday.2.html)
 */
export function gettimeofday(tv: Word, tz: Word = null): number {
  return call(C.SYS_gettimeofday, output(tv, 'tv', C.timeval.size), output(tz, 'tz', C.timezone.size));
}

/**
 * `int nanosleep(const struct timespec *duration, struct timespec *rem)`
 * @see [nanosleep(2)](https://man7.org/linux/man-pages/man2/nanosleep.2.html)
 */
export function nanosleep(duration: Word, rem: Word = null): number {
  return call(
    C.SYS_nanosleep,
    input(duration, 'duration', C.timespec.size),
    output(rem, 'rem', C.timespec.size),
  );
}

/**
 * `int clock_nanosleep(clockid_t clockid, int flags, const struct timespec *t, struct timespec *remain)`
 *
 * Returns -1 and sets `errno()` like the other calls, where libc returns the error number.
 * @see [clock_nanosleep(2)](https://man7.org/linux/man-pages/man2/clock_nanosleep.2.html)
 */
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

/**
 * `int usleep(useconds_t usec)`
 * @see [usleep(3)](https://man7.org/linux/man-pages/man3/usleep.3.html)
 */
export function usleep(usec: IntLike): number {
  const microseconds = int(usec, 'usec') >>> 0;
  return nanosleep(
    new C.timespec({ tv_sec: Math.floor(microseconds / 1e6), tv_nsec: (microseconds % 1e6) * 1000 }),
  );
}

/**
 * `unsigned int sleep(unsigned int seconds)`
 *
 * Returns the whole seconds left if a signal cut it short.
 * @see [sleep(3)](https://man7.org/linux/man-pages/man3/sleep.3.html)
 */
export function sleep(seconds: IntLike): number {
  const left = new C.timespec({ tv_sec: int(seconds, 'seconds') >>> 0 });
  return nanosleep(left, left) === 0 ? 0 : Number(left.tv_sec);
}

/**
 * `unsigned int alarm(unsigned int seconds)`
 *
 * Returns the seconds that were left of the alarm before: the nearest number, but 0 only if there was none.
 * @see [alarm(2)](https://man7.org/linux/man-pages/man2/alarm.2.html)
 */
export function alarm(seconds: IntLike): number {
  const old = new C.itimerval();
  setitimer(C.ITIMER_REAL, new C.itimerval({ it_value: { tv_sec: int(seconds, 'seconds') >>> 0 } }), old);
  const left = Number(old.it_value.tv_sec) + Number(old.it_value.tv_usec) / 1e6;
  return left > 0 ? Math.max(1, Math.round(left)) : 0;
}

/**
 * `int getitimer(int which, struct itimerval *curr_value)`
 * @see [getitimer(2)](https://man7.org/linux/man-pages/man2/getitimer.2.html)
 */
export function getitimer(which: IntLike, curr_value: Word): number {
  return call(C.SYS_getitimer, int(which, 'which'), output(curr_value, 'curr_value', C.itimerval.size));
}

/**
 * `int setitimer(int which, const struct itimerval *new_value, struct itimerval *old_value)`
 * @see [setitimer(2)](https://man7.org/linux/man-pages/man2/setitimer.2.html)
 */
export function setitimer(which: IntLike, new_value: Word, old_value: Word = null): number {
  return call(
    C.SYS_setitimer,
    int(which, 'which'),
    input(new_value, 'new_value', C.itimerval.size),
    output(old_value, 'old_value', C.itimerval.size),
  );
}

/**
 * `int timer_create(clockid_t clockid, struct sigevent *sevp, timer_t *timerid)`
 *
 * `timerid` receives the kernel's id, an `int`.
 * @see [timer_create(2)](https://man7.org/linux/man-pages/man2/timer_create.2.html)
 */
export function timer_create(clockid: IntLike, sevp: Word, timerid: Word): number {
  return call(
    C.SYS_timer_create,
    int(clockid, 'clockid'),
    input(sevp, 'sevp', C.sigevent.size),
    output(timerid, 'timerid', 4),
  );
}

/**
 * `int timer_settime(timer_t timerid, int flags, const struct itimerspec *new_value,
 * struct itimerspec *old_value)`
 * @see [timer_settime(2)](https://man7.org/linux/man-pages/man2/timer_settime.2.html)
 */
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

/**
 * `int timer_gettime(timer_t timerid, struct itimerspec *curr_value)`
 * @see [timer_gettime(2)](https://man7.org/linux/man-pages/man2/timer_gettime.2.html)
 */
export function timer_gettime(timerid: IntLike, curr_value: Word): number {
  return call(
    C.SYS_timer_gettime,
    int(timerid, 'timerid'),
    output(curr_value, 'curr_value', C.itimerspec.size),
  );
}

/**
 * `int timer_getoverrun(timer_t timerid)`
 * @see [timer_getoverrun(2)](https://man7.org/linux/man-pages/man2/timer_getoverrun.2.html)
 */
export function timer_getoverrun(timerid: IntLike): number {
  return call(C.SYS_timer_getoverrun, int(timerid, 'timerid'));
}

/**
 * `int timer_delete(timer_t timerid)`
 * @see [timer_delete(2)](https://man7.org/linux/man-pages/man2/timer_delete.2.html)
 */
export function timer_delete(timerid: IntLike): number {
  return call(C.SYS_timer_delete, int(timerid, 'timerid'));
}

/**
 * `int timerfd_create(int clockid, int flags)`
 * @see [timerfd_create(2)](https://man7.org/linux/man-pages/man2/timerfd_create.2.html)
 */
export function timerfd_create(clockid: IntLike, flags: IntLike): number {
  return call(C.SYS_timerfd_create, int(clockid, 'clockid'), int(flags, 'flags'));
}

/**
 * `int timerfd_settime(int fd, int flags, const struct itimerspec *new_value,
 * struct itimerspec *old_value)`
 * @see [timerfd_settime(2)](https://man7.org/linux/man-pages/man2/timerfd_settime.2.html)
 */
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

/**
 * `int timerfd_gettime(int fd, struct itimerspec *curr_value)`
 * @see [timerfd_gettime(2)](https://man7.org/linux/man-pages/man2/timerfd_gettime.2.html)
 */
export function timerfd_gettime(fd: IntLike, curr_value: Word): number {
  return call(C.SYS_timerfd_gettime, int(fd, 'fd'), output(curr_value, 'curr_value', C.itimerspec.size));
}
