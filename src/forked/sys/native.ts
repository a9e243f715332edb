// The addon's functions that only `ktest/sys` uses. Those that call the kernel return minus the error number.

import { native as addon, type Word } from '../../shared/addon';

/** Mirrors native/signals.cc. */
export enum Delivery {
  /** Inside the real handler, during a call through `ktest/sys`. */
  InWindow,
  Queued,
  /** Inside the real handler, after a fault in JavaScript code. */
  CannotResume,
  /** Queued, and others were lost for lack of room. */
  Overflow,
}

interface Addon {
  forkingSyscall(sharesDescriptors: boolean, number: number, ...args: Word[]): number;
  strerror(number: number): string;

  readonly pageSize: number;
  bufferAt(address: bigint, length: number): ArrayBuffer;
  copy(to: Word, from: Word, length: Word): void;
  tryCopy(to: Word, from: Word, length: Word, fault: Uint8Array): void;

  readonly firstRealTimeSignal: number;
  /** The address of the real handler that stands behind every JavaScript one. */
  readonly signalEntry: bigint;
  /** Once per thread, before its first handler. */
  receiveSignals(dispatch: (delivery: Delivery, info: bigint, context: bigint, tid: number) => void): void;
  sigaction(number: number, action: BigUint64Array | null, old: BigUint64Array, handleHere: boolean): number;
  /** Whether a signal counts as something that the event loop waits for. */
  awaitSignals(waits: boolean): void;
  runQueuedHandlers(): void;
  setReturnValue(context: bigint, value: Word): void;

  /** The kernel sets FUTEX_OWNER_DIED in the first word of these 64 bytes when this thread ends. */
  markOnExit(memory: Word): void;
  reapWorkers(): void;

  runSequence(sequence: Word): void;
  cloneSequence(sequence: Word, stackTop: Word, flags: Word, parentTid: Word, childTid: Word): number;
}

export const native = addon as typeof addon & Addon;
export type { Word as Register };

/** What the kernel gets for an argument. */
export function bitsOf(register: Word): bigint {
  return ArrayBuffer.isView(register) ? native.addressOf(register) : BigInt(register ?? 0);
}
