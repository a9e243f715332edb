// Futexes and robust lists.

import C = require('../generated');

import { type IntLike, input, int, long, output } from '../arguments';
import { call } from '../call';
import type { Word } from '../struct';

/**
 * `long futex(uint32_t *uaddr, int op, uint32_t val, const struct timespec *timeout, uint32_t *uaddr2,
 * uint32_t val3)`
 *
 * `timeout` is a timespec, null, or the count that some operations take in its place.
 * @see [futex(2)](https://man7.org/linux/man-pages/man2/futex.2.html)
 */
export function futex(
  uaddr: Word,
  op: IntLike,
  val: IntLike,
  timeout: Word = null,
  uaddr2: Word = null,
  val3: IntLike = 0,
): number {
  return call(
    C.SYS_futex,
    output(uaddr, 'uaddr', 4),
    int(op, 'op'),
    int(val, 'val'),
    input(timeout, 'timeout'),
    output(uaddr2, 'uaddr2', 4),
    int(val3, 'val3'),
  );
}

/**
 * `long futex_waitv(struct futex_waitv *waiters, unsigned int nr_futexes, unsigned int flags,
 * const struct timespec *timeout, clockid_t clockid)`
 * @see [futex_waitv(2)](https://man7.org/linux/man-pages/man2/futex_waitv.2.html)
 */
export function futex_waitv(
  waiters: Word,
  nr_futexes: IntLike,
  flags: IntLike,
  timeout: Word,
  clockid: IntLike,
): number {
  return call(
    C.SYS_futex_waitv,
    input(waiters, 'waiters'),
    int(nr_futexes, 'nr_futexes'),
    int(flags, 'flags'),
    input(timeout, 'timeout', C.timespec.size),
    int(clockid, 'clockid'),
  );
}

/**
 * `long set_robust_list(struct robust_list_head *head, size_t size)`
 *
 * The kernel goes on using `head`, so keep it, or put it in a mapping.
 * @see [set_robust_list(2)](https://man7.org/linux/man-pages/man2/set_robust_list.2.html)
 */
export function set_robust_list(head: Word, size: IntLike): number {
  return call(C.SYS_set_robust_list, output(head, 'head'), long(size, 'size'));
}

/**
 * `long get_robust_list(int pid, struct robust_list_head **head_ptr, size_t *sizep)`
 * @see [get_robust_list(2)](https://man7.org/linux/man-pages/man2/get_robust_list.2.html)
 */
export function get_robust_list(pid: IntLike, head_ptr: Word, sizep: Word): number {
  return call(
    C.SYS_get_robust_list,
    int(pid, 'pid'),
    output(head_ptr, 'head_ptr', 8),
    output(sizep, 'sizep', 8),
  );
}
