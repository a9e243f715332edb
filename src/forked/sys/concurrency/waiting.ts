// Shared memory and futex waits for the other modules here. None of it touches `errno()`.

import C = require('../generated');

import { memoryAt } from '../address';
import { errnoName } from '../errno';
import { native } from '../native';
import { bytesOf } from '../struct';

/** Zeroed memory that forks share too. It is never unmapped, since another task may still be using it. */
export function mapShared(length: number): Buffer {
  const flags = C.MAP_SHARED | C.MAP_ANONYMOUS;
  const address = native.syscall(C.SYS_mmap, 0, length, C.PROT_READ | C.PROT_WRITE, flags, -1, 0);
  if (address < 0) throw new Error(`cannot map shared memory: ${errnoName(-Number(address))}`);
  return memoryAt(address, length);
}

/** Blocks while `word[0]` is `value`, for less than a second. Signal handlers run meanwhile. */
export function waitWhile(word: Int32Array, value: number, milliseconds: number): void {
  const limit = bytesOf(new C.timespec({ tv_nsec: Math.round(milliseconds * 1e6) }));
  native.syscall(C.SYS_futex, word, C.FUTEX_WAIT, value, limit);
}

export function wakeAll(word: Int32Array): void {
  native.syscall(C.SYS_futex, word, C.FUTEX_WAKE, C.INT_MAX);
}

/** For a condition that nobody announces. It is asked often at first, and then every 10 ms. */
export function pollUntil(isMet: () => boolean): void {
  const never = new Int32Array(1);
  for (let pause = 0.05; !isMet(); pause = Math.min(pause * 1.5, 10)) waitWhile(never, 0, pause);
}
