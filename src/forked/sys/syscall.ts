// Any system call by number.

import C = require('./generated');

import { type Argument, type Int, type IntLike, int, refuse, word } from './arguments';
import { type Result, resultFor } from './call';
import { cloneByNumber, FORKING_CALLS } from './concurrency/clone';
import { stopCachingCwd } from './cwd';
import { decodeResult } from './errno';
import { native, type Register } from './native';

const enterKernel = native.syscall;
const NAMES = [1, 2, 3, 4, 5, 6].map((position) => `argument ${position}`);
const MOVING_CALLS = [C.SYS_chdir, C.SYS_fchdir, C.SYS_chroot, C.SYS_pivot_root, C.SYS_setns];
const SPECIAL_CALLS = new Set([...FORKING_CALLS, ...MOVING_CALLS, C.SYS_rt_sigreturn]);

/** Checks the arguments of a call, in place. */
export function toRegisters(args: unknown[]): Register[] {
  if (args.length > NAMES.length) refuse(TypeError, 'the arguments', 'six at most', args.length);
  for (let index = 0; index < args.length; index++) args[index] = word(args[index] as Argument, NAMES[index]);
  return args as Register[];
}

/** Does what the runtime needs ahead of a call. True if the call returns twice. */
export function prepareFor(number: number): boolean {
  if (!SPECIAL_CALLS.has(number)) return false;
  if (number === C.SYS_rt_sigreturn) {
    throw new Error('rt_sigreturn would corrupt the runtime: return from a handler set with sigaction()');
  }
  if (MOVING_CALLS.includes(number)) stopCachingCwd();
  return FORKING_CALLS.includes(number);
}

function invoke(number: number, args: Argument[]): Int {
  const registers = toRegisters(args);
  if (prepareFor(number)) return cloneByNumber(number, registers);
  // V8 calls a native function faster when it can count the arguments.
  switch (registers.length) {
    case 0:
      return decodeResult(enterKernel(number));
    case 1:
      return decodeResult(enterKernel(number, registers[0]));
    case 2:
      return decodeResult(enterKernel(number, registers[0], registers[1]));
    case 3:
      return decodeResult(enterKernel(number, registers[0], registers[1], registers[2]));
    default:
      return decodeResult(enterKernel(number, ...registers));
  }
}

/**
 * `long syscall(long number, ...)`
 *
 * Returns -1 and sets `errno()` on failure. A result beyond 2 ** 53 is never rounded: it is a bigint if an
 * argument was one, and a RangeError if not.
 *
 * @example
 * const pidfd = syscall(SYS_pidfd_open, getpid(), 0);
 * @see [syscall(2)](https://man7.org/linux/man-pages/man2/syscall.2.html)
 */
export function syscall<Args extends Argument[]>(number: IntLike, ...args: Args): Result<Args[number]> {
  const checked = int(number, 'number');
  return resultFor<Args[number]>(checked, args, invoke(checked, args));
}

/**
 * `long syscall(long number, ...)`
 *
 * Like `syscall`, with the whole signed result as a bigint.
 * @see [syscall(2)](https://man7.org/linux/man-pages/man2/syscall.2.html)
 */
export function syscall64(number: IntLike, ...args: Argument[]): bigint {
  return BigInt(invoke(int(number, 'number'), args));
}
