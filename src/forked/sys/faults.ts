// Sweeps of a call's error paths: each allocation that the kernel makes in it fails in turn.

import { existsSync, writeFileSync } from 'node:fs';
import { getEnvironmentData, threadId } from 'node:worker_threads';
import { faultMarker } from '../../shared/fault-text';
import { type Fault, native } from '../../shared/probes';
import { applySettings, changedBy, type Settings } from '../../shared/sysctl';
import { context } from '../harness/context';
import { skip } from '../harness/control';
import { callSite } from '../runtime/call-site';
import { readSlots, recordFailure, recordFaultStep, recordNote } from '../runtime/journal';
import { FIRST_FAULT } from '../runtime/probes';
import { errno, setErrno } from './errno';

export interface FaultOutcome<Result> {
  /** Which allocation was to fail, from 1. */
  n: number;
  /** False in the last run, which made fewer than `n`. */
  injected: boolean;
  /** What the call returned. */
  result: Result;
  /** The error of the run's last failed system call, or 0. */
  errno: number;
}

const SLAB = '/sys/kernel/debug/failslab';
const PAGES = '/sys/kernel/debug/fail_page_alloc';
/** By default the kernel spares every allocation that may sleep, and single pages. */
const SLAB_SETTINGS: Settings = { [`${SLAB}/ignore-gfp-wait`]: 'N' };
const PAGE_SETTINGS: Settings = {
  [`${PAGES}/ignore-gfp-wait`]: 'N',
  [`${PAGES}/ignore-gfp-highmem`]: 'N',
  [`${PAGES}/min-order`]: 0,
};
const NEEDS =
  'needs CONFIG_FAULT_INJECTION, CONFIG_FAILSLAB and CONFIG_FAULT_INJECTION_DEBUG_FS, with /proc and debugfs mounted, and root';

let sweeps = 0;
let isInCall = false;

/** The runner puts the settings back, however the case ends. */
function allowFaults(): void {
  if (!existsSync('/proc/thread-self/fail-nth') || !existsSync(SLAB)) skip(NEEDS);
  const hasPages = existsSync(PAGES);
  if (!hasPages && sweeps === 0)
    recordNote('Without CONFIG_FAIL_PAGE_ALLOC, only slab allocations will fail');
  const settings = { ...SLAB_SETTINGS, ...(hasPages && PAGE_SETTINGS) };
  recordFaultStep({ step: 'set', originals: changedBy(settings) });
  const refusal = applySettings(settings);
  if (refusal) skip(refusal);
}

function markKernelLog(fault: Fault | undefined): void {
  try {
    // As an error, which even a quiet console shows. Each new descriptor has a rate limit of its own.
    writeFileSync('/dev/kmsg', `<3>${faultMarker(fault)}\n`, { flag: 'r+' });
  } catch {
    // It only tells which fault a report or a panic came with.
  }
}

function refusePromise(value: unknown, what: string): void {
  if (value instanceof Promise) throw new TypeError(`injectFaults: ${what} must not be async`);
}

function runWithFault<Result>(call: () => Result, n: number): FaultOutcome<Result> {
  const { pid } = process;
  let result: Result;
  let left: number;
  setErrno(0);
  native.beginFault(n);
  isInCall = true;
  try {
    result = call();
  } finally {
    isInCall = false;
    left = native.endFault();
  }
  // A child that the call made must not go on with the sweep.
  if (process.pid !== pid) native.exit(context.failures ? 1 : 0);
  refusePromise(result, 'call');
  if (left < 0)
    throw new Error('injectFaults: the call closed or forbade the use of fail-nth, so the count is lost');
  return { n, injected: left === 0, result, errno: errno() };
}

/**
 * Runs `call` again and again, failing the first, then the second, then each further allocation that the kernel
 * makes in its `ktest/sys` calls, until a run meets no fault. `afterEach` follows every run, that last one too.
 * Returns the outcomes of the runs that met a fault. Skips where the kernel cannot inject any.
 *
 * @example
 * const outcomes = injectFaults(() => dup(0), ({ result }) => result < 0 || close(result));
 */
export function injectFaults<Result>(
  call: () => Result,
  afterEach?: (outcome: FaultOutcome<Result>) => unknown,
): FaultOutcome<Result>[] {
  if (typeof call !== 'function' || (afterEach !== undefined && typeof afterEach !== 'function'))
    throw new TypeError('injectFaults() takes a function, and perhaps another to follow each run');
  if (!context.test) throw new Error('injectFaults() works only inside a case');
  if (isInCall) throw new Error('injectFaults() cannot be part of the call that another sweeps');
  allowFaults();

  const sweep = ++sweeps;
  const chosen = getEnvironmentData(FIRST_FAULT) as Fault | undefined;
  const first = chosen?.sweep === sweep ? chosen.n : 1;
  const task = `${process.pid} ${threadId} ${sweep}`;
  const outcomes: FaultOutcome<Result>[] = [];
  try {
    for (let n = first; ; n++) {
      const fault = { sweep, n };
      const { failures } = readSlots();
      let outcome: FaultOutcome<Result> | undefined;
      let isOver = false;
      recordFaultStep({ step: 'begin', task, fault });
      markKernelLog(fault);
      try {
        outcome = runWithFault(call, n);
        refusePromise(afterEach?.(outcome), 'afterEach');
        isOver = true;
      } finally {
        const wentWrong = readSlots().failures > failures || !(isOver || context.skipped);
        recordFaultStep({ step: wentWrong && outcome?.injected !== false ? 'blame' : 'end', task, fault });
      }
      if (!outcome.injected) break;
      outcomes.push(outcome);
    }
  } finally {
    markKernelLog(undefined);
  }
  if (outcomes.length === 0) {
    const made =
      first > 1 ? `fewer than ${first} allocations (see --first-fault)` : 'no allocation that can fail';
    const text = `injectFaults injected nothing: in the call's use of ktest/sys, the kernel made ${made}`;
    recordFailure({ type: 'error', text, site: callSite(injectFaults) });
  }
  return outcomes;
}
