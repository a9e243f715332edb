// What the runner and the processes that it forks say to each other.

import type { Difference } from './difference';
import type { CompileResult } from './loader/compiled';
import type { TestOptions } from './metadata';
import type { FaultStep, Probes } from './probes';

/** A position as V8 gives it, from 1. For a file that ktest compiled, it is a position in the compiled code. */
export interface Site {
  file: string;
  line: number;
  column: number;
}

/** The journal's counters. They decide the verdict, so a record that did not fit changes only the log. */
export enum Slot {
  Failures,
  Assertions,
  Skips,
  Phase,
  /** What the process meant to exit with, for when a seccomp filter kills it in the attempt. */
  ExitCode,
  /** Rejected promises that have no handler yet. If a process ends first, they are failures. */
  Rejections,
}

/** How far a case's own process got. */
export enum Phase {
  NotStarted,
  Setup,
  Body,
  Teardown,
  Done,
}

/** A failed check, short of its source text, which the runner adds. */
export interface Mismatch {
  /** The value of each argument, in words. */
  values: string[];
  /** What stands between two arguments, or after a single one. */
  relation: string;
  /** More on the same line, and then on further lines. */
  remark?: string;
  detail?: string;
  difference?: Difference;
}

export type FailureRecord =
  | { type: 'check'; mismatch: Mismatch; message: string; site?: Site }
  | { type: 'error'; text: string; site?: Site };

export type JournalRecord =
  | FailureRecord
  | { type: 'log'; text: string; site?: Site }
  | { type: 'skip'; reason: string }
  /** What to say if `Slot.Rejections` is not zero in the end. */
  | { type: 'rejection'; failure: FailureRecord }
  | { type: 'note'; text: string }
  | { type: 'warning'; text: string }
  | ({ type: 'fault' } & FaultStep)
  | { type: 'expectedReports'; keys: string[] };

/** A case as its file declared it, with the options of its fixture and variant folded in. */
export interface DeclaredCase extends Omit<TestOptions, 'signal'> {
  requires: NonNullable<TestOptions['requires']>;
  attributes: NonNullable<TestOptions['attributes']>;
  namespaces: NonNullable<TestOptions['namespaces']>;
  sysctl: NonNullable<TestOptions['sysctl']>;
  name: string;
  fixture: string;
  variant: string;
  test: string;
  site?: Site;
  signal?: number;
  /** The fixture's limit, which its suite hooks run under. */
  hookTimeout?: number;
  hasSuiteHooks: boolean;
  hasTeardownParent: boolean;
  /** Set on a case of the kernel's own, which no file declares. A built-in one has no module. */
  kunit?: { module?: string };
}

/** What the runner has arranged for a case. */
export interface CasePaths extends Probes {
  tmpdir?: string;
  kernelLog?: string;
}

/** A `script` imports `ktest/ksft`, and runs in the fork itself. */
export interface ProgramCommand {
  type: 'program' | 'script';
  folder: string;
  argv: string[];
}

/** What a supervisor's job is told to be. */
export type JobCommand =
  | { type: 'file'; path: string; seconds?: number; compiled?: CompileResult }
  | ProgramCommand
  | ({ type: 'case'; index: number } & CasePaths)
  | ({ type: 'teardownParent'; index: number; snapshot: string } & CasePaths);

/** What the zygote or a file process is asked. Each gets one `reply`, except `exit`. */
export type Request =
  | { type: 'forkSupervisor' }
  | { type: 'preloadSys' }
  | { type: 'reapSupervisor'; pid: number; lost: boolean }
  | { type: 'suiteSetup' | 'suiteTeardown'; index: number }
  | { type: 'exit'; supervisors: number[] };

/** A file process's first reply, which comes unasked. The zygote's has no value. */
export interface Loaded {
  cases: DeclaredCase[];
  /** The memory that loading took. Absent if it left anything running or open. */
  bytes?: number;
}

export type Report = { type: 'reply'; value?: unknown } | { type: 'compile'; request: CompileRequest };

export interface CompileRequest {
  path: string;
  /** Set when `require()` asks, which cannot take an ES module. */
  asCommonJs?: boolean;
}
