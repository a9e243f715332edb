// epoll.

import C = require('../generated');

import { type IntLike, input, int, output, times } from '../arguments';
import { call } from '../call';
import { fail } from '../errno';
import { signalSet } from '../signals/sets';
import { epollData } from '../struct/epoll-data';
import { withCodec } from '../struct/struct-type';
import type { EpollData, Init, Struct, StructType, Word } from '../struct/types';

export interface epoll_event extends Struct {
  get events(): number;
  set events(value: IntLike);
  /** All 64 bits, and libc's union: `data.fd`, `data.u32`, `data.u64` and `data.ptr`. */
  get data(): bigint & EpollData;
  set data(value: Init<bigint & EpollData>);
}

export const epoll_event: StructType<epoll_event> = withCodec(C.epoll_event, 'data', epollData);

/**
 * `int epoll_create(int size)`
 * @see [epoll_create(2)](https://man7.org/linux/man-pages/man2/epoll_create.2.html)
 */
export function epoll_create(size: IntLike): number {
  return (int(size, 'size') | 0) > 0 ? epoll_create1(0) : fail(C.EINVAL);
}

/**
 * `int epoll_create1(int flags)`
 * @see [epoll_create1(2)](https://man7.org/linux/man-pages/man2/epoll_create1.2.html)
 */
export function epoll_create1(flags: IntLike): number {
  return call(C.SYS_epoll_create1, int(flags, 'flags'));
}

/**
 * `int epoll_ctl(int epfd, int op, int fd, struct epoll_event *event)`
 * @see [epoll_ctl(2)](https://man7.org/linux/man-pages/man2/epoll_ctl.2.html)
 */
export function epoll_ctl(epfd: IntLike, op: IntLike, fd: IntLike, event: Word): number {
  return call(
    C.SYS_epoll_ctl,
    int(epfd, 'epfd'),
    int(op, 'op'),
    int(fd, 'fd'),
    input(event, 'event', C.epoll_event.size),
  );
}

/**
 * `int epoll_wait(int epfd, struct epoll_event *events, int n, int timeout)`
 * @see [epoll_wait(2)](https://man7.org/linux/man-pages/man2/epoll_wait.2.html)
 */
export function epoll_wait(epfd: IntLike, events: Word, n: IntLike, timeout: IntLike): number {
  return epoll_pwait(epfd, events, n, timeout, null);
}

/**
 * `int epoll_pwait(int epfd, struct epoll_event *events, int n, int timeout, const sigset_t *sigmask)`
 * @see [epoll_pwait(2)](https://man7.org/linux/man-pages/man2/epoll_pwait.2.html)
 */
export function epoll_pwait(
  epfd: IntLike,
  events: Word,
  n: IntLike,
  timeout: IntLike,
  sigmask: Word,
): number {
  const ready = output(events, 'events', times(n, 'n', C.epoll_event.size));
  const mask = [signalSet(sigmask, 'sigmask'), C.sigset_t.size];
  return call(C.SYS_epoll_pwait, int(epfd, 'epfd'), ready, int(n, 'n'), int(timeout, 'timeout'), ...mask);
}
