// Tracing.

import C = require('../generated');

import { type Int, type IntLike, int, output } from '../arguments';
import { call } from '../call';
import { setErrno } from '../errno';
import type { Register } from '../native';
import type { Word } from '../struct';

const PEEKS: number[] = [C.PTRACE_PEEKTEXT, C.PTRACE_PEEKDATA, C.PTRACE_PEEKUSER];

type Peek = typeof C.PTRACE_PEEKTEXT | typeof C.PTRACE_PEEKDATA | typeof C.PTRACE_PEEKUSER;

const operand = (value: Word | boolean, name: string): Register =>
  output(typeof value === 'boolean' ? Number(value) : value, name);

/**
 * `long ptrace(enum __ptrace_request op, pid_t pid, void *addr, void *data)`
 *
 * As in libc, a PEEK request returns the word, here as a signed bigint, and sets `errno()` to 0 on success.
 * @see [ptrace(2)](https://man7.org/linux/man-pages/man2/ptrace.2.html)
 */
export function ptrace<Op extends IntLike>(
  op: Op,
  pid: IntLike = 0,
  addr: Word | boolean = 0,
  data: Word | boolean = 0,
): Op extends Peek ? bigint : Peek extends Op ? Int : number {
  const request = [int(op, 'op'), int(pid, 'pid'), operand(addr, 'addr')];
  if (!PEEKS.includes(Number(op))) return call(C.SYS_ptrace, ...request, operand(data, 'data')) as never;
  const peeked = BigInt64Array.of(-1n);
  if (call(C.SYS_ptrace, ...request, peeked) === 0) setErrno(0);
  return peeked[0] as never;
}
