// Futexes and robust lists.

import C = require('../generated');

import { type IntLike, input, int, long, output } from '../arguments';
import { call } from '../call';
import type { Word } from '../struct';

/** `timeout` is a timespec, null, or the count that some operations take in its place. */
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

/** The kernel goes on using `head`, so keep it, or put it in a mapping. */
export function set_robust_list(head: Word, size: IntLike): number {
  return call(C.SYS_set_robust_list, output(head, 'head'), long(size, 'size'));
}

export function get_robust_list(pid: IntLike, head_ptr: Word, sizep: Word): number {
  return call(
    C.SYS_get_robust_list,
    int(pid, 'pid'),
    output(head_ptr, 'head_ptr', 8),
    output(sizep, 'sizep', 8),
  );
}
