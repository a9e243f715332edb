// Shared memory and futex waits for the other modules here. None of it touches `errno()`.

import C = require('../generated');

import { Fate, fateOf } from '../../runtime/own-work';
import { memoryAt } from '../address';
import type { Int } from '../arguments';
import { errnoName } from '../errno';
import { native, type Register } from '../native';

/** A call that the test did not ask for. If a filter forbids it, it fails without reaching the kernel. */
export function ownCall(number: number, ...args: Register[]): Int {
  if (fateOf(number, ...args) < Fate.Refused) return native.ownSyscall(number, ...args);
  native.runQueuedHandlers();
  return -C.EPERM;
}

/** Zeroed memory that forks share too. It is never unmapped, since another task may still be using it. */
export function mapShared(length: number): Buffer {
  const flags = C.MAP_SHARED | C.MAP_ANONYMOUS;
  const address = ownCall(C.SYS_mmap, 0, length, C.PROT_READ | C.PROT_WRITE, flags, -1, 0);
  if (address < 0) throw new Error(`cannot map shared memory: ${errnoName(-Number(address))}`);
  return memoryAt(address, length);
}

/** A timespec. */
const limit = new BigInt64Array(2);

/** Blocks while `word[0]` is `value`, for less than a second or for ever. Signal handlers run meanwhile. */
export function waitWhile(word: Int32Array, value: number, milliseconds?: number): void {
  if (milliseconds !== undefined) limit[1] = BigInt(Math.round(milliseconds * 1e6));
  ownCall(C.SYS_futex, word, C.FUTEX_WAIT, value, milliseconds === undefined ? null : limit);
}

export function wake(word: Int32Array, waiters: number = C.INT_MAX): void {
  ownCall(C.SYS_futex, word, C.FUTEX_WAKE, waiters);
}

/** Changes a word that only counts events. */
export function announce(word: Int32Array, waiters?: number): void {
  Atomics.add(word, 0, 1);
  wake(word, waiters);
}

/** For a condition that nobody announces. It is asked often at first, and then every 10 ms. */
export function pollUntil(isMet: () => boolean): void {
  const never = new Int32Array(1);
  for (let pause = 0.05; !isMet(); pause = Math.min(pause * 1.5, 10)) waitWhile(never, 0, pause);
}
