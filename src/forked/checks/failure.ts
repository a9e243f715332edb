// What happens when a check fails.

import { context } from '../harness/context';
import { Stop } from '../harness/stop';
import { callSite } from '../runtime/call-site';
import { inJob, recordAssertion, recordFailure, withdrawFailure } from '../runtime/journal';
import { mismatchText } from './wording';

/** A message for the log, or a function to run only on failure. A `skip()` in it withdraws that failure. */
export type OnFailure = string | (() => unknown);

/** A failed check, short of its source text, which the runner adds. */
export interface Mismatch {
  /** The value of each argument, in words. */
  values: string[];
  /** What stands between two arguments, or after a single one. */
  relation: string;
  /** More on the same line, and then on further lines. */
  remark?: string;
  detail?: string;
}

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
