// What happens when a check fails.

import { mismatchText } from '../../shared/mismatch-text';
import type { Mismatch } from '../../shared/protocol';
import { context } from '../harness/context';
import { Stop } from '../harness/stop';
import { callSite } from '../runtime/call-site';
import { inJob, recordAssertion, recordFailure, withdrawFailure } from '../runtime/journal';

/** A message for the log, or a function to run only on failure. A `skip()` in it withdraws that failure. */
export type OnFailure = string | (() => unknown);

export function fail(
  mismatch: Mismatch,
  check: CallableFunction,
  stops: boolean,
  onFailure?: OnFailure,
): void {
  const message = typeof onFailure === 'function' || onFailure === undefined ? '' : String(onFailure);
  // With nowhere to record it, going on would hide it.
  if (!inJob()) throw new Error(mismatchText(mismatch, [], message));
  recordFailure({ type: 'check', mismatch, message, site: callSite(check) });
  if (typeof onFailure === 'function') runHandler(onFailure);
  if (!stops) return;
  recordAssertion();
  throw new Stop('an ASSERT failed');
}

function runHandler(handler: () => unknown): void {
  const outer = context.withdrawFailure;
  context.withdrawFailure = () => {
    context.withdrawFailure = undefined;
    withdrawFailure();
  };
  try {
    handler();
  } finally {
    context.withdrawFailure = outer;
  }
}
