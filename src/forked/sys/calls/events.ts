// Descriptors that exist to be waited for.

import C = require('../generated');

import { bits, type IntLike, input, int, output } from '../arguments';
import { call } from '../call';
import type { Pointer, Word } from '../struct';

/**
 * `int eventfd(unsigned int initval, int flags)`
 * @see [eventfd(2)](https://man7.org/linux/man-pages/man2/eventfd.2.html)
 */
export function eventfd(initval: IntLike, flags: IntLike): number {
  return call(C.SYS_eventfd2, int(initval, 'initval'), int(flags, 'flags'));
}

/**
 * `int inotify_init(void)`
 * @see [inotify_init(2)](https://man7.org/linux/man-pages/man2/inotify_init.2.html)
 */
export function inotify_init(): number {
  return inotify_init1(0);
}

/**
 * `int inotify_init1(int flags)`
 * @see [inotify_init1(2)](https://man7.org/linux/man-pages/man2/inotify_init1.2.html)
 */
export function inotify_init1(flags: IntLike): number {
  return call(C.SYS_inotify_init1, int(flags, 'flags'));
}

/**
 * `int inotify_add_watch(int fd, const char *path, uint32_t mask)`
 * @see [inotify_add_watch(2)](https://man7.org/linux/man-pages/man2/inotify_add_watch.2.html)
 */
export function inotify_add_watch(fd: IntLike, path: Pointer, mask: IntLike): number {
  return call(C.SYS_inotify_add_watch, int(fd, 'fd'), input(path, 'path'), int(mask, 'mask'));
}

/**
 * `int inotify_rm_watch(int fd, int wd)`
 * @see [inotify_rm_watch(2)](https://man7.org/linux/man-pages/man2/inotify_rm_watch.2.html)
 */
export function inotify_rm_watch(fd: IntLike, wd: IntLike): number {
  return call(C.SYS_inotify_rm_watch, int(fd, 'fd'), int(wd, 'wd'));
}

/**
 * `int perf_event_open(struct perf_event_attr *attr, pid_t pid, int cpu, int group_fd,
 * unsigned long flags)`
 *
 * The kernel writes its own size into an `attr` that is too large.
 * @see [perf_event_open(2)](https://man7.org/linux/man-pages/man2/perf_event_open.2.html)
 */
export function perf_event_open(
  attr: Word,
  pid: IntLike,
  cpu: IntLike,
  group_fd: IntLike,
  flags: IntLike,
): number {
  return call(
    C.SYS_perf_event_open,
    output(attr, 'attr', C.PERF_ATTR_SIZE_VER0),
    int(pid, 'pid'),
    int(cpu, 'cpu'),
    int(group_fd, 'group_fd'),
    bits(flags, 'flags'),
  );
}
