// Waiting for descriptors, and the descriptors that exist to be waited for.

import C = require('../generated');

import { type Int, input, int, output, times } from '../arguments';
import { call } from '../call';
import { signalSet } from '../signals/sets';
import { bytesOf, type Pointer, type Word } from '../struct';

export function poll(fds: Word, nfds: Int, timeout: Int): number {
  const milliseconds = int(timeout, 'timeout') | 0;
  const limit = { tv_sec: Math.floor(milliseconds / 1000), tv_nsec: (milliseconds % 1000) * 1e6 };
  return ppoll(fds, nfds, milliseconds < 0 ? null : new C.timespec(limit), null);
}

/** As in libc, `tmo_p` is left as it is. */
export function ppoll(fds: Word, nfds: Int, tmo_p: Word, sigmask: Word): number {
  const watched = output(fds, 'fds', times(nfds, 'nfds', C.pollfd.size));
  const limit = input(tmo_p, 'tmo_p', C.timespec.size);
  const copy = ArrayBuffer.isView(limit) ? Buffer.from(bytesOf(limit)) : limit;
  return call(C.SYS_ppoll, watched, nfds, copy, signalSet(sigmask, 'sigmask'), C.sigset_t.size);
}

export function epoll_create1(flags: Int): number {
  return call(C.SYS_epoll_create1, int(flags, 'flags'));
}

export function epoll_ctl(epfd: Int, op: Int, fd: Int, event: Word): number {
  return call(
    C.SYS_epoll_ctl,
    int(epfd, 'epfd'),
    int(op, 'op'),
    int(fd, 'fd'),
    input(event, 'event', C.epoll_event.size),
  );
}

export function epoll_wait(epfd: Int, events: Word, n: Int, timeout: Int): number {
  return epoll_pwait(epfd, events, n, timeout, null);
}

export function epoll_pwait(epfd: Int, events: Word, n: Int, timeout: Int, sigmask: Word): number {
  const ready = output(events, 'events', Math.max(0, int(n, 'n')) * C.epoll_event.size);
  const mask = [signalSet(sigmask, 'sigmask'), C.sigset_t.size];
  return call(C.SYS_epoll_pwait, int(epfd, 'epfd'), ready, n, int(timeout, 'timeout'), ...mask);
}

export function eventfd(initval: Int, flags: Int): number {
  return call(C.SYS_eventfd2, int(initval, 'initval'), int(flags, 'flags'));
}

export function inotify_init1(flags: Int): number {
  return call(C.SYS_inotify_init1, int(flags, 'flags'));
}

export function inotify_add_watch(fd: Int, path: Pointer, mask: Int): number {
  return call(C.SYS_inotify_add_watch, int(fd, 'fd'), input(path, 'path'), int(mask, 'mask'));
}

export function inotify_rm_watch(fd: Int, wd: Int): number {
  return call(C.SYS_inotify_rm_watch, int(fd, 'fd'), int(wd, 'wd'));
}
