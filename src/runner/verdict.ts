// The one place that decides a case's verdict. It is pure: facts in, verdict out.

import {
  type CaseResult,
  countCases,
  countFailures,
  isFailure,
  type LogEvent,
  type Totals,
} from '../shared/events';
import { Phase } from '../shared/protocol';
import { describeSignal } from '../shared/util/signals';

/** What happened to one process. */
export interface ProcessEnd {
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
  outputCut?: boolean;
  firstFailure?: string;
  skipReason?: string;
}

export interface Facts {
  /** As the case declared them. */
  signal?: number;
  xfail?: string;
  run: ProcessEnd;
  teardownParent?: ProcessEnd;
}

export interface Verdict extends Pick<CaseResult, 'status' | 'reason' | 'timedOut' | 'flaky' | 'durationMs'> {
  /** A skip that the user asked for. */
  requested?: boolean;
  /** The closing remark for the log, in the C harness's words where it has any. */
  remark?: string;
}

/** Why a case is not attempted, which gives it its verdict. */
export interface Obstacle extends Verdict {
  status: 'skip' | 'error';
  /** What explains it, for the log of each case that it stops. */
  log?: LogEvent[];
}

export interface Policy {
  failOnSkip?: boolean;
  strictXfail?: boolean;
  strict?: boolean;
}

/** What `process.exit` means, as in kselftest.h. */
const STATUS_OF_EXIT_CODE = ['pass', 'fail', 'xfail', 'xpass', 'skip'] as const;

const failure = (remark: string, reason = remark): Verdict => ({ status: 'fail', reason, remark });

function judgeSignal({ signal = 0, phase }: ProcessEnd, expected: number | undefined): Verdict | undefined {
  if (signal === expected && phase === Phase.Body) return;
  const unexpected = `Test terminated unexpectedly by signal ${describeSignal(signal)}`;
  if (signal !== expected) return failure(unexpected);
  return failure(`${unexpected} ${phase < Phase.Body ? 'before' : 'after'} its body`);
}

function judgeProcess(end: ProcessEnd, expectedSignal?: number): Verdict {
  const { exitCode, signal, phase, timedOutAfter } = end;
  if (end.lost) return { status: 'error', reason: end.lost };
  if (timedOutAfter) {
    return { ...failure('Test terminated by timeout', `timed out after ${timedOutAfter} s`), timedOut: true };
  }
  const killed = signal === undefined ? undefined : judgeSignal(end, expectedSignal);
  if (killed) return killed;
  if (end.failures !== 0) {
    return failure(end.assertions ? 'Test terminated by assertion' : 'Test failed', end.firstFailure);
  }
  if (phase === Phase.NotStarted)
    return { status: 'error', reason: 'its process ended before the case began' };

  const status = signal === undefined ? STATUS_OF_EXIT_CODE[exitCode ?? -1] : 'pass';
  if (status === 'fail') return failure('Test failed', 'exited with code 1');
  if (status === undefined)
    return failure(`Test failed (exit code ${exitCode})`, `exited with code ${exitCode}`);
  if (end.skips > 0 || status === 'skip') return { status: 'skip', reason: end.skipReason ?? '' };
  if (phase === Phase.Setup) return failure(`Test exited in setup, before its body (code: ${exitCode})`);
  if (status === 'pass' && expectedSignal !== undefined && signal === undefined) {
    return failure('Test exited normally instead of by signal (code: 0)');
  }
  return { status, reason: '' };
}

const failed = ({ status }: Verdict): boolean => isFailure(status);

function withTeardownParent(verdict: Verdict, end: ProcessEnd): Verdict {
  const afterwards = judgeProcess(end);
  if (!failed(afterwards)) return verdict;
  const reason = `teardownParent: ${afterwards.reason}`;
  const remark = `teardownParent: ${afterwards.remark ?? afterwards.reason}`;
  if (!failed(verdict)) return { ...afterwards, reason, remark };
  return { ...verdict, remark: verdict.remark ? `${verdict.remark}; ${remark}` : remark };
}

function withXfail(verdict: Verdict, reason: string): Verdict {
  if (verdict.status === 'fail') return { status: 'xfail', reason, remark: verdict.remark };
  return verdict.status === 'pass' ? { status: 'xpass', reason } : verdict;
}

const STUCK = failure('A process did not die when it was killed');

export function judge({ signal, xfail, run, teardownParent }: Facts): Verdict {
  let verdict = judgeProcess(run, signal);
  if (teardownParent) verdict = withTeardownParent(verdict, teardownParent);
  if (run.stuck || teardownParent?.stuck) return { ...verdict, ...STUCK };
  return xfail === undefined ? verdict : withXfail(verdict, xfail);
}

/** As kselftest's runner.sh judges a program, and then by the results that it `printed`. */
export function judgeProgram(end: ProcessEnd, printed: Totals): Verdict {
  const { exitCode } = end;
  if (end.stuck) return STUCK;
  if (end.lost || end.timedOutAfter || end.signal || end.failures) return judgeProcess(end);
  if (exitCode === 124) return { ...failure('Test terminated by timeout (exit=124)'), timedOut: true };
  if (exitCode !== 0 && exitCode !== 4) return failure(`Test failed (exit=${exitCode})`);
  const skips = exitCode === 4 || end.skips > 0;
  // One that skips may leave its plan unfinished.
  const bad = countFailures(printed) - (skips ? printed.missing : 0);
  if (bad > 0)
    return failure(
      `Test exited ${exitCode}, but ${bad} of its ${countCases(printed)} results failed or never came`,
    );
  if (end.outputCut) return failure('Test printed too much for all its results to be read');
  return skips ? { status: 'skip', reason: end.skipReason ?? 'exit=4' } : { status: 'pass', reason: '' };
}

/** `incidents` went wrong around the case: a kernel report, a failed `suiteTeardown`. An `xfail` excuses none. */
export function withIncidents(verdict: Verdict, [incident]: string[]): Verdict {
  if (incident === undefined || failed(verdict)) return verdict;
  return { status: 'fail', reason: incident, durationMs: verdict.durationMs };
}

/** Only a pass makes up for a failure. */
export function afterRetry(earlier: Verdict, latest: Verdict): Verdict {
  if (latest.status === 'pass') return { ...latest, flaky: true };
  return latest.status === 'fail' ? latest : earlier;
}

export function applyPolicy(verdict: Verdict, { failOnSkip, strictXfail }: Policy): Verdict {
  const { status, reason, requested, durationMs } = verdict;
  const refused = (what: string): Verdict => ({
    status: 'fail',
    reason: reason ? `${what}: ${reason}` : what,
    durationMs,
  });
  if (status === 'skip' && failOnSkip && !requested) return refused('Skipped under --fail-on-skip');
  return status === 'xpass' && strictXfail ? refused('Passed unexpectedly under --strict-xfail') : verdict;
}
