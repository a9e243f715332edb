// Lists of system calls that run with nothing of the runtime in between.

import C = require('../generated');

import { addressOf } from '../address';
import { type Argument, type Int, type IntLike, int, output, refuse } from '../arguments';
import { decodeResult } from '../errno';
import { bitsOf, native, type Register } from '../native';
import type { Word } from '../struct';
import { prepareFor, toRegisters } from '../syscall';
import { mapShared } from './waiting';

/** The layout in 64-bit words. It mirrors native/sequence.cc. */
enum Header {
  Length,
  Returned,
  Size,
}
enum Step {
  Number,
  Arguments,
  References = Arguments + 6,
  Result,
  Size,
}

/** Room for a signal frame with every register set that a processor may have. */
const STACK_BYTES = 256 * 1024;

class Reference {
  constructor(readonly step: number) {}
}

/** A call's number, and its arguments as `syscall` takes them. */
export type SequenceStep = readonly [number: IntLike, ...args: (Argument | Reference)[]];

/** A child in this memory goes on using its stack and arguments after JavaScript has forgotten them. */
const inUse: unknown[] = [];

/** As an argument in a sequence: the raw result of an earlier step, counted from 0. */
export function resultOf(step: IntLike): Reference {
  return new Reference(int(step, 'step'));
}

function encode(step: SequenceStep, index: number, words: BigInt64Array): Register[] {
  if (!Array.isArray(step)) refuse(TypeError, `step ${index}`, 'an array of a number and arguments', step);
  const [number, ...args] = step;
  if (prepareFor(int(number, `the number of step ${index}`))) {
    throw new Error(
      `sequence: step ${index} makes a task: start the whole sequence with clone(flags) instead`,
    );
  }
  words[Step.Number] = BigInt(number);
  const registers = toRegisters(args.map((each) => (each instanceof Reference ? each.step : each)));
  for (const [position, register] of registers.entries()) {
    const argument = args[position];
    if (argument instanceof Reference) {
      if (argument.step < 0 || argument.step >= index) {
        refuse(RangeError, `resultOf in step ${index}`, 'an earlier step', argument.step);
      }
      words[Step.References] |= 1n << BigInt(position);
    }
    words[Step.Arguments + position] = bitsOf(register);
  }
  return registers;
}

export class Sequence {
  readonly #words: BigInt64Array;
  /** What the steps point to, strings' copies too, lives as long as the sequence. */
  readonly #arguments: Register[][];

  constructor(steps: readonly SequenceStep[]) {
    if (!Array.isArray(steps)) refuse(TypeError, 'steps', 'an array', steps);
    const size = (Header.Size + steps.length * Step.Size) * BigInt64Array.BYTES_PER_ELEMENT;
    this.#words = new BigInt64Array(mapShared(size).buffer);
    this.#words[Header.Length] = BigInt(steps.length);
    this.#arguments = Array.from(steps, (step, index) => encode(step, index, this.#step(index)));
  }

  #step(index: number): BigInt64Array {
    return this.#words.subarray(Header.Size + index * Step.Size);
  }

  /**
   * What each call that has returned gave, as the kernel does: minus the error number on failure. They are in
   * shared memory, so a parent sees those of a child, even one that was killed halfway.
   */
  get results(): Int[] {
    const length = Number(Atomics.load(this.#words, Header.Returned));
    return Array.from({ length }, (_, index) => {
      const result = this.#step(index)[Step.Result];
      return Number.isSafeInteger(Number(result)) ? Number(result) : result;
    });
  }

  #rewind(): void {
    native.runQueuedHandlers();
    this.#words[Header.Returned] = 0n;
  }

  /** Makes the calls in this thread, whether or not they fail, and returns `results`. Handlers run afterwards. */
  run(): Int[] {
    this.#rewind();
    native.runSequence(this.#words);
    native.runQueuedHandlers();
    return this.results;
  }

  /**
   * Makes the calls in a new task, which then exits with 0 and never runs JavaScript. Returns its id, or -1.
   * `flags` are those of clone(2), with the exit signal: `CLONE_VM | SIGCHLD`.
   */
  clone(flags: IntLike, parent_tid: Word = null, child_tid: Word = null): number {
    const checked = int(flags, 'flags');
    if (checked & C.CLONE_SETTLS) refuse(RangeError, 'flags', 'without CLONE_SETTLS', flags);
    const tids = [output(parent_tid, 'parent_tid', 4), output(child_tid, 'child_tid', 4)] as const;
    const stack = Buffer.allocUnsafeSlow(STACK_BYTES);
    inUse.push(stack, tids, this.#arguments);
    this.#rewind();
    return decodeResult(
      native.cloneSequence(this.#words, addressOf(stack) + BigInt(STACK_BYTES), checked, ...tids),
    );
  }
}

/**
 * Prepares calls to be made back to back, as strict seccomp and tracing need.
 *
 * @example
 * sequence([[SYS_prctl, PR_SET_SECCOMP, SECCOMP_MODE_STRICT], [SYS_write, fd, 'x', 1], [SYS_exit, 0]]).run();
 */
export function sequence(steps: readonly SequenceStep[]): Sequence {
  return new Sequence(steps);
}
