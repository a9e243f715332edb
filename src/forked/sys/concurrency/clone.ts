// Calls that return twice: the child is a copy of this process, and goes on in JavaScript.

import C = require('../generated');

import { afterFork, drawSeed } from '../../runtime/identity';
import { ownWork } from '../../runtime/own-work';
import { bits, type IntLike, input, lengthOf, long, output } from '../arguments';
import { tryMemcpy } from '../calls/memory';
import { decodeResult } from '../errno';
import { bitsOf, native, type Register } from '../native';
import { bytesOf, type Word } from '../struct';
import { beforeFork, inChild } from './hooks';

/** arm64 has neither fork nor vfork. */
export const FORKING_CALLS = [C.SYS_clone, C.SYS_clone3, C.SYS_fork, C.SYS_vfork].filter(Boolean) as number[];

interface Request {
  flags: bigint;
  hasStack: boolean;
}

const PLAIN: Request = { flags: 0n, hasStack: false };

/** Arguments that cannot be read count as plain, and get the kernel's own error. */
function readClone3(pointer: Register, size: bigint): Request {
  if (BigInt.asUintN(64, size) < C.CLONE_ARGS_SIZE_VER0) return PLAIN;
  const args = new C.clone_args();
  if (ArrayBuffer.isView(pointer) && pointer.byteLength >= C.CLONE_ARGS_SIZE_VER0) {
    bytesOf(pointer).copy(bytesOf(args));
  } else if (tryMemcpy(args, bitsOf(pointer), C.CLONE_ARGS_SIZE_VER0)) {
    return PLAIN;
  }
  return { flags: args.flags, hasStack: args.stack !== 0n && args.stack_size !== 0n };
}

function requestOf(number: number, [first, second]: Register[]): Request {
  if (number === C.SYS_clone3) return readClone3(first, bitsOf(second));
  if (number === C.SYS_clone) return { flags: bitsOf(first), hasStack: bitsOf(second) !== 0n };
  return PLAIN;
}

function hazardOf(number: number, { flags, hasStack }: Request): string | undefined {
  if (number === C.SYS_vfork) return 'vfork';
  if (flags & BigInt(C.CLONE_VM)) return 'CLONE_VM';
  if (flags & BigInt(C.CLONE_SETTLS)) return 'CLONE_SETTLS';
  return hasStack ? 'A child with a stack of its own' : undefined;
}

function bothReturn(fork: () => number): number {
  native.runQueuedHandlers();
  for (const prepare of beforeFork) prepare();
  const seed = drawSeed();
  const result = fork();
  if (result === 0) {
    ownWork('setting up a child', () => afterFork(seed));
    for (const listener of inChild) listener();
  }
  native.runQueuedHandlers();
  return decodeResult(result);
}

export function cloneByNumber(number: number, args: Register[]): number {
  const request = requestOf(number, args);
  const hazard = hazardOf(number, request);
  if (hazard) {
    throw new Error(
      `${hazard} would corrupt the runtime: use fork() or thread() to run JavaScript, or sequence([...]).clone(flags) to make system calls in shared memory`,
    );
  }
  return bothReturn(() =>
    native.forkingSyscall((request.flags & BigInt(C.CLONE_FILES)) !== 0n, number, ...args),
  );
}

/**
 * `pid_t fork(void)`
 *
 * Returns twice. Checks that fail in the child fail the case; a child that returns from the body exits.
 * @see [fork(2)](https://man7.org/linux/man-pages/man2/fork.2.html)
 */
export function fork(): number {
  return bothReturn(native.fork);
}

/**
 * `long clone3(struct clone_args *cl_args, size_t size)`
 *
 * Returns twice, as `fork` does.
 * @see [clone3(2)](https://man7.org/linux/man-pages/man2/clone3.2.html)
 */
export function clone3(cl_args: Word, size: IntLike = lengthOf(cl_args, 'cl_args')): number {
  return cloneByNumber(C.SYS_clone3, [input(cl_args, 'cl_args'), long(size, 'size')]);
}

/**
 * `long clone(unsigned long flags, void *stack, int *parent_tid, int *child_tid)`
 *
 * The system call, which returns twice, and not libc's function. `flags` holds the exit signal too.
 * @see [clone(2)](https://man7.org/linux/man-pages/man2/clone.2.html)
 */
export function clone(
  flags: IntLike,
  stack: Word = null,
  parent_tid: Word = null,
  child_tid: Word = null,
): number {
  const childTid = output(child_tid, 'child_tid', 4);
  const last = process.arch === 'x64' ? [childTid, 0] : [0, childTid];
  const first = [bits(flags, 'flags'), output(stack, 'stack'), output(parent_tid, 'parent_tid', 4)];
  return cloneByNumber(C.SYS_clone, [...first, ...last]);
}
