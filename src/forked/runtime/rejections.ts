// Node reports an unhandled rejection when the running code has returned, which it never does if a signal, an exit
// or an exec comes first. So the journal counts each one from the moment that it happens until it is dealt with.

import { native } from '../../shared/addon';
import { Slot } from '../../shared/protocol';
import { isStop } from '../harness/stop';
import { inJob, recordRejection } from './journal';
import { failureOf } from './uncaught';

export const UNHANDLED = 'Unhandled rejection: ';
/** Most get a handler at once, and describing them all would fill the journal. */
const MOST_DESCRIBED = 100;

const reasons = new Map<unknown, unknown>();
let described = 0;

function describeOldest(): void {
  if (reasons.size === 0 || described > MOST_DESCRIBED) return;
  const [reason] = reasons.values();
  const isLast = described++ === MOST_DESCRIBED;
  recordRejection(
    isLast ? { type: 'error', text: `${UNHANDLED}its reason is lost` } : failureOf(reason, UNHANDLED),
  );
}

export function forgetRejection(promise: unknown): void {
  const [oldest] = described > MOST_DESCRIBED ? [] : reasons.keys();
  if (!reasons.delete(promise)) return;
  native.addToSlot(Slot.Rejections, -1);
  if (promise === oldest) describeOldest();
}

/** In a new child, they are the parent's. */
export function disownRejections(): void {
  if (reasons.size > 0) reasons.clear();
}

export function watchRejections(): void {
  native.watchRejections((promise, isUnhandled, reason) => {
    if (!isUnhandled) return forgetRejection(promise);
    if (!inJob() || isStop(reason)) return;
    reasons.set(promise, reason);
    native.addToSlot(Slot.Rejections, 1);
    if (reasons.size === 1) describeOldest();
  });
}
