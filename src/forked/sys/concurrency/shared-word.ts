// What checkpoints, mutexes and conditions have in common: a futex that forks and threads share.

import { Stop } from '../../harness/stop';
import { hasFailedOrSkipped, inJob, recordNote } from '../../runtime/journal';
import { uptime } from '../../runtime/real-timers';
import { addressOf, memoryAt } from '../address';
import { mapShared } from './waiting';

/** How long a wait goes on in a case whose verdict is settled. The other side has probably stopped. */
const PATIENCE_SECONDS = 2;
/** How often a wait looks at that, and at signals that other threads have taken. */
export const GLANCE_MS = 20;

/** Returns what to call at each turn of a wait. */
export function patience(what: string): () => void {
  let deadline: number | undefined;
  return () => {
    deadline = inJob() && hasFailedOrSkipped() ? (deadline ?? uptime() + PATIENCE_SECONDS) : undefined;
    if (deadline === undefined || uptime() < deadline) return;
    recordNote(`Gave up waiting ${what}, as the case has already failed or skipped`);
    throw new Stop('gave up waiting');
  };
}

const BYTES = Int32Array.BYTES_PER_ELEMENT;

export class SharedWord {
  readonly #word: Int32Array;

  constructor(readonly address = addressOf(mapShared(BYTES))) {
    this.#word = new Int32Array(memoryAt(address, BYTES).buffer);
  }

  protected get word(): Int32Array {
    return this.#word;
  }
}
