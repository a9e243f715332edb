// prctl, seccomp, and the instructions of classic BPF.

import C = require('../generated');

import { type Argument, type IntLike, int, output, word } from '../arguments';
import { call } from '../call';
import type { Word } from '../struct';

/**
 * `int prctl(int op, unsigned long arg2, unsigned long arg3, unsigned long arg4, unsigned long arg5)`
 * @see [prctl(2)](https://man7.org/linux/man-pages/man2/prctl.2.html)
 */
export function prctl(
  op: IntLike,
  arg2: Argument = 0,
  arg3: Argument = 0,
  arg4: Argument = 0,
  arg5: Argument = 0,
): number {
  return call(
    C.SYS_prctl,
    int(op, 'op'),
    word(arg2, 'arg2'),
    word(arg3, 'arg3'),
    word(arg4, 'arg4'),
    word(arg5, 'arg5'),
  );
}

/**
 * `int seccomp(unsigned int operation, unsigned int flags, void *args)`
 * @see [seccomp(2)](https://man7.org/linux/man-pages/man2/seccomp.2.html)
 */
export function seccomp(operation: IntLike, flags: IntLike, args: Word): number {
  return call(C.SYS_seccomp, int(operation, 'operation'), int(flags, 'flags'), output(args, 'args'));
}

/** An initializer for `sock_filter.array([...])`. */
export interface BpfInstruction {
  code: number;
  jt: number;
  jf: number;
  k: number;
}

/**
 * `struct sock_filter BPF_JUMP(__u16 code, __u32 k, __u8 jt, __u8 jf)`
 * @see [seccomp(2)](https://man7.org/linux/man-pages/man2/seccomp.2.html)
 */
export function BPF_JUMP(code: IntLike, k: IntLike, jt: IntLike, jf: IntLike): BpfInstruction {
  return { code: int(code, 'code'), jt: int(jt, 'jt'), jf: int(jf, 'jf'), k: int(k, 'k') };
}

/**
 * `struct sock_filter BPF_STMT(__u16 code, __u32 k)`
 * @see [seccomp(2)](https://man7.org/linux/man-pages/man2/seccomp.2.html)
 */
export function BPF_STMT(code: IntLike, k: IntLike): BpfInstruction {
  return BPF_JUMP(code, k, 0, 0);
}
