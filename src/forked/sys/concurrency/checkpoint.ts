// Lets processes and threads wait for each other without sleeping.

import { readFileSync } from 'node:fs';
import { ownWork } from '../../runtime/own-work';
import { type IntLike, int, refuse } from '../arguments';
import { GLANCE_MS, patience, SharedWord } from './shared-word';
import { pollUntil, waitWhile, wake } from './waiting';

/** A counting semaphore in memory that forks and threads share. */
export class Checkpoint extends SharedWord {
  /** Lets `count` calls of `wait` through, now or later. It never blocks. */
  wake(count: IntLike = 1): void {
    if (int(count, 'count') < 0) refuse(RangeError, 'count', '0 or more', count);
    const { word } = this;
    Atomics.add(word, 0, Number(count));
    wake(word);
  }

  /** Blocks until there is a `wake` to use up. */
  wait(): void {
    const { word } = this;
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
  return new Checkpoint();
}

/** Its letter, from its folder in /proc. `what` names the work that asks. */
export function taskState(folder: string, what: string): string {
  const status = ownWork(what, () => readFileSync(`${folder}/stat`, 'latin1'));
  return status[status.lastIndexOf(')') + 2];
}

/** Waits until a process or thread sleeps in the kernel. It needs the /proc of the caller's PID namespace. */
export function waitUntilBlocked(pid: IntLike): void {
  const folder = `/proc/${int(pid, 'pid')}`;
  const keepWaiting = patience(`for ${pid} to block`);
  pollUntil(() => {
    keepWaiting();
    const state = taskState(folder, 'waitUntilBlocked()');
    if (state === 'Z') throw new Error(`waitUntilBlocked: ${pid} has exited`);
    return state === 'S';
  });
}
