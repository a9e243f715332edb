// Waiting for descriptors, and the descriptors that exist to be waited for.

import C = require('../generated');

import { type IntLike, input, int, output, times } from '../arguments';
import { call } from '../call';
import { signalSet } from '../signals/sets';
import { bytesOf, type Pointer, type Word } from '../struct';

export function poll(fds: Word, nfds: IntLike, timeout: IntLike): number {
  const milliseconds = int(timeout, 'timeout') | 0;
  const limit = { tv_sec: Math.floor(milliseconds / 1000), tv_nsec: (milliseconds % 1000) * 1e6 };
  return ppoll(fds, nfds, milliseconds < 0 ? null : new C.timespec(limit), null);
}

/** As in libc, `tmo_p` is left as it is. */
export function ppoll(fds: Word, nfds: IntLike, tmo_p: Word, sigmask: Word): number {
  const watched = output(fds, 'fds', times(nfds, 'nfds', C.pollfd.size));
  const limit = input(tmo_p, 'tmo_p', C.timespec.size);
  const copy = ArrayBuffer.isView(limit) ? Buffer.from(bytesOf(limit)) : limit;
  return call(C.SYS_ppoll, watched, int(nfds, 'nfds'), copy, signalSet(sigmask, 'sigmask'), C.sigset_t.size);
}

export function epoll_create1(flags: IntLike): number {
  return call(C.SYS_epoll_create1, int(flags, 'flags'));
}

export function epoll_ctl(epfd: IntLike, op: IntLike, fd: IntLike, event: Word): number {
  return call(
    C.SYS_epoll_ctl,
    int(epfd, 'epfd'),
    int(op, 'op'),
    int(fd, 'fd'),
    input(event, 'event', C.epoll_event.size),
  );
}

export function epoll_wait(epfd: IntLike, events: Word, n: IntLike, timeout: IntLike): number {
  return epoll_pwait(epfd, events, n, timeout, null);
}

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

export function eventfd(initval: IntLike, flags: IntLike): number {
  return call(C.SYS_eventfd2, int(initval, 'initval'), int(flags, 'flags'));
}

export function inotify_init1(flags: IntLike): number {
  return call(C.SYS_inotify_init1, int(flags, 'flags'));
}

export function inotify_add_watch(fd: IntLike, path: Pointer, mask: IntLike): number {
  return call(C.SYS_inotify_add_watch, int(fd, 'fd'), input(path, 'path'), int(mask, 'mask'));
}

export function inotify_rm_watch(fd: IntLike, wd: IntLike): number {
  return call(C.SYS_inotify_rm_watch, int(fd, 'fd'), int(wd, 'wd'));
}
