// The events that a run or a parsed log produces and every reporter consumes. They are plain JSON data.

import type { Difference } from './difference';
import type { Attributes } from './metadata';
import type { Fault } from './probes';

/** `error`: the case could not be run or judged. `missing`: it was planned and never reported. */
export type Status = 'pass' | 'fail' | 'skip' | 'xfail' | 'xpass' | 'error' | 'missing';

export type Totals = Record<Status, number>;

export interface CaseId {
  /** The name within its file, such as `pair.stream.echo`. */
  name: string;
  /** The test file as the user named it, or '' where a log does not say. */
  file: string;
  /** The name in a flat stream: `name`, or `file:name` when the run has several files. Not escaped. */
  fullName: string;
  attributes?: Attributes;
}

export interface CaseResult extends CaseId {
  status: Status;
  /** Why it did not simply pass; '' when there is nothing to say. */
  reason: string;
  /** Absent where a log does not say. */
  durationMs?: number;
  /** Set on a `fail` that ran out of time. */
  timedOut?: boolean;
  /** Set on a case that failed and then passed a retry. */
  flaky?: boolean;
  /** What ktest cannot vouch for, such as work that was still pending. Absent where there is none. */
  warnings?: string[];
  /** A shell command that runs this case alone. Set on failures. */
  rerun?: string;
}

export interface SourceLocation {
  file: string;
  line: number;
  column: number;
  /** The text of that line, on failures. */
  source?: string;
}

/** Text between `case-start` and `case-end` belongs to that case. It may hold several lines, and has no final newline. */
export interface LogEvent {
  type: 'log';
  /**
   * `output`: what a case printed, or any other text that ktest did not write.
   * `message`: a call of `log()`. `failure`: a failed check or an uncaught error. `note`: ktest's own remark.
   */
  kind: 'output' | 'message' | 'failure' | 'note';
  text: string;
  /** Where a `message` or `failure` came from, and the test it is about: `file:line:test:` in TAP. */
  location?: SourceLocation;
  test?: string;
  /** Set on a `note` that is also one of its case's `warnings`. */
  isWarning?: boolean;
  /** Set on a `note` that names the injected fault with which something went wrong. */
  fault?: Fault;
  /** Set on a `note` whose text is a `Reached` in JSON. It is taken out before the reporters. */
  isCoverage?: boolean;
  /** On a `failure` that compared two strings or two structs. */
  difference?: Difference;
}

/** How ktest built the kernel under test. */
export interface BuildFacts {
  /** As Kbuild names it. */
  arch: string;
  /** What the configuration was made of, such as `ktest+net/config`. */
  config: string;
  /** Such as `gcc-12`. */
  compiler: string;
  /** The name of the tree's folder, and its branch if it is on one. */
  tree: string;
  branch?: string;
}

export interface RunStartEvent {
  type: 'run-start';
  /** What is known in advance. A parsed log has none. `groups` counts fixture and variant pairs. */
  plan?: { cases: number; suites: number; groups: number };
  /** The release of the kernel under test, where known. */
  kernel?: string;
  build?: BuildFacts;
}

/**
 * In order: `run-start`, suites and cases, `run-end`. Cases never overlap. A run has one suite per file;
 * suites of a parsed log nest to any depth. Only cases count: a failing suite always holds a failing case.
 */
export type ResultEvent =
  | RunStartEvent
  | { type: 'suite-start'; name: string; planned?: number }
  | ({ type: 'case-start' } & CaseId)
  | LogEvent
  | ({ type: 'case-end' } & CaseResult)
  | { type: 'suite-end'; name: string }
  | { type: 'run-end'; totals: Totals; durationMs?: number };

export type Emit = (event: ResultEvent) => void;

export function emptyTotals(): Totals {
  return { pass: 0, fail: 0, skip: 0, xfail: 0, xpass: 0, error: 0, missing: 0 };
}

export function isFailure(status: Status): boolean {
  return status === 'fail' || status === 'error' || status === 'missing';
}

export function countFailures(totals: Totals): number {
  return totals.fail + totals.error + totals.missing;
}

export function countCases(totals: Totals): number {
  return Object.values(totals).reduce((sum, count) => sum + count, 0);
}

/** Under `--strict`, a warning fails a case that would not fail otherwise. */
export function withWarnings<Result extends Pick<CaseResult, 'status' | 'reason' | 'warnings'>>(
  result: Result,
  strict?: boolean,
): Result {
  const [warning] = result.warnings ?? [];
  if (!strict || warning === undefined || isFailure(result.status)) return result;
  return { ...result, status: 'fail', reason: `Warned under --strict: ${warning}`, flaky: undefined };
}
