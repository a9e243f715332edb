// Lets processes and threads wait for each other without sleeping.

import { readFileSync } from 'node:fs';
import { Stop } from '../../harness/stop';
import { hasFailedOrSkipped, inJob, recordNote } from '../../runtime/journal';
import { addressOf, memoryAt } from '../address';
import { type Int, int, refuse } from '../arguments';
import { mapShared, pollUntil, waitWhile, wakeAll } from './waiting';

/** How long a wait goes on in a case whose verdict is settled. The other side has probably stopped. */
const PATIENCE_SECONDS = 2;
const GLANCE_MS = 20;

/** Returns what to call at each turn of a wait. */
function patience(what: string): () => void {
  let deadline: number | undefined;
  return () => {
    deadline =
      inJob() && hasFailedOrSkipped() ? (deadline ?? process.uptime() + PATIENCE_SECONDS) : undefined;
    if (deadline === undefined || process.uptime() < deadline) return;
    recordNote(`Gave up waiting ${what}, as the case has already failed or skipped`);
    throw new Stop('gave up waiting');
  };
}

/** A counting semaphore in memory that forks and threads share. */
export class Checkpoint {
  constructor(readonly address: bigint) {}

  #count(): Int32Array {
    return new Int32Array(memoryAt(this.address, Int32Array.BYTES_PER_ELEMENT).buffer);
  }

  /** Lets `count` calls of `wait` through, now or later. It never blocks. */
  wake(count: Int = 1): void {
    if (int(count, 'count') < 0) refuse(RangeError, 'count', '0 or more', count);
    const word = this.#count();
    Atomics.add(word, 0, Number(count));
    wakeAll(word);
  }

  /** Blocks until there is a `wake` to use up. */
  wait(): void {
    const word = this.#count();
    const keepWaiting = patience('at a checkpoint');
    for (;;) {
      const count = Atomics.load(word, 0);
      if (count > 0 && Atomics.compareExchange(word, 0, count, count - 1) === count) return;
      keepWaiting();
      waitWhile(word, 0, GLANCE_MS);
    }
  }
}

/**
 * Make it before `fork()`, or pass it to `thread()`. Use one for each direction.
 *
 * @example
 * const ready = checkpoint();
 * if (fork() === 0) ready.wake();
 * else ready.wait();
 */
export function checkpoint(): Checkpoint {
  return new Checkpoint(addressOf(mapShared(Int32Array.BYTES_PER_ELEMENT)));
}

/** Waits until a process or thread sleeps in the kernel. It needs the /proc of the caller's PID namespace. */
export function waitUntilBlocked(pid: Int): void {
  const path = `/proc/${int(pid, 'pid')}/stat`;
  const keepWaiting = patience(`for ${pid} to block`);
  pollUntil(() => {
    keepWaiting();
    const status = readFileSync(path, 'latin1');
    const state = status[status.lastIndexOf(')') + 2];
    if (state === 'Z') throw new Error(`waitUntilBlocked: ${pid} has exited`);
    return state === 'S';
  });
}
