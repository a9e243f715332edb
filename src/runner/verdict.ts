// The one place that decides a case's verdict. It is pure: facts in, verdict out.

import type { CaseResult } from '../results/events';
import { Phase } from '../runtime/protocol';
import { describeSignal } from '../util/signals';

/** What happened to one process. */
export interface Outcome {
  phase: Phase;
  /** Counted over the process and all its threads and children. */
  failures: number;
  assertions: number;
  skips: number;
  exitCode?: number;
  signal?: number;
  /** The limit in seconds, if it ran past it. */
  timedOutAfter?: number;
  /** Why its fate is unknown, or why ktest cut it short. */
  lost?: string;
  stuck?: boolean;
  firstFailure?: string;
  skipReason?: string;
}

export interface Facts {
  /** As the case declared them. */
  signal?: number;
  xfail?: string;
  run: Outcome;
  teardownParent?: Outcome;
  /** What went wrong around the case, such as a failed `suiteTeardown`. An `xfail` excuses none of it. */
  incidents?: string[];
}

export interface Verdict extends Pick<CaseResult, 'status' | 'reason' | 'timedOut' | 'flaky'> {
  /** The closing remark for the log, in the C harness's words where it has any. */
  remark?: string;
}

/** What `process.exit` means, as in kselftest.h. */
const STATUS_OF_EXIT_CODE = ['pass', 'fail', 'xfail', 'xpass', 'skip'] as const;

const failure = (remark: string, reason = remark): Verdict => ({ status: 'fail', reason, remark });

function judgeSignal({ signal = 0, phase }: Outcome, expected: number | undefined): Verdict | undefined {
  if (signal === expected && phase === Phase.Body) return;
  const unexpected = `Test terminated unexpectedly by signal ${describeSignal(signal)}`;
  if (signal !== expected) return failure(unexpected);
  return failure(`${unexpected} ${phase < Phase.Body ? 'before' : 'after'} its body`);
}

function judgeProcess(outcome: Outcome, expectedSignal?: number): Verdict {
  const { exitCode, signal, phase, timedOutAfter } = outcome;
  if (outcome.lost) return { status: 'error', reason: outcome.lost };
  if (timedOutAfter) {
    return { ...failure('Test terminated by timeout', `timed out after ${timedOutAfter} s`), timedOut: true };
  }
  const killed = signal === undefined ? undefined : judgeSignal(outcome, expectedSignal);
  if (killed) return killed;
  if (outcome.failures !== 0) {
    return failure(outcome.assertions ? 'Test terminated by assertion' : 'Test failed', outcome.firstFailure);
  }
  if (phase === Phase.NotStarted)
    return { status: 'error', reason: 'its process ended before the case began' };

  const status = signal === undefined ? STATUS_OF_EXIT_CODE[exitCode ?? -1] : 'pass';
  if (status === 'fail') return failure('Test failed', 'exited with code 1');
  if (status === undefined)
    return failure(`Test failed (exit code ${exitCode})`, `exited with code ${exitCode}`);
  if (outcome.skips > 0 || status === 'skip') return { status: 'skip', reason: outcome.skipReason ?? '' };
  if (phase === Phase.Setup) return failure(`Test exited in setup, before its body (code: ${exitCode})`);
  if (status === 'pass' && expectedSignal !== undefined && signal === undefined) {
    return failure('Test exited normally instead of by signal (code: 0)');
  }
  return { status, reason: '' };
}

const failed = ({ status }: Verdict): boolean => status === 'fail' || status === 'error';

function judgeTeardownParent(outcome: Outcome): Verdict {
  const verdict = judgeProcess(outcome);
  const label = (text: string | undefined) => text && `teardownParent: ${text}`;
  return { ...verdict, reason: label(verdict.reason) ?? '', remark: label(verdict.remark) };
}

export function judge({ signal, xfail, run, teardownParent, incidents = [] }: Facts): Verdict {
  let verdict = judgeProcess(run, signal);
  const afterwards = teardownParent && judgeTeardownParent(teardownParent);
  if (afterwards && failed(afterwards) && !failed(verdict)) verdict = afterwards;

  const stuck = run.stuck || teardownParent?.stuck ? ['A process did not die when it was killed'] : [];
  const [incident] = [...stuck, ...incidents];
  if (incident) return failed(verdict) ? verdict : failure(incident);

  if (xfail === undefined) return verdict;
  if (verdict.status === 'fail') return { status: 'xfail', reason: xfail, remark: verdict.remark };
  return verdict.status === 'pass' ? { status: 'xpass', reason: xfail } : verdict;
}
