// What the runner and the processes that it forks say to each other.

import type { Mismatch } from '../forked/checks/failure';
import type { TestOptions } from '../forked/harness/types';
import type { Site } from '../forked/runtime/call-site';

/** The journal's counters. They decide the verdict, so a record that did not fit changes only the log. */
export enum Slot {
  Failures,
  Assertions,
  Skips,
  Phase,
  /** What the process meant to exit with, for when a seccomp filter kills it in the attempt. */
  ExitCode,
}

/** How far a case's own process got. */
export enum Phase {
  NotStarted,
  Setup,
  Body,
  Teardown,
  Done,
}

export type FailureRecord =
  | { type: 'check'; mismatch: Mismatch; message: string; site?: Site }
  | { type: 'error'; text: string; site?: Site };

export type JournalRecord =
  | FailureRecord
  | { type: 'log'; text: string; site?: Site }
  | { type: 'skip'; reason: string }
  | { type: 'note'; text: string }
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
}

/** What the runner has arranged for a case. */
export interface Provisions {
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
  | { type: 'host'; path: string }
  | ProgramCommand
  | ({ type: 'case'; index: number } & Provisions)
  | ({ type: 'teardownParent'; index: number; snapshot: string } & Provisions);

/** What the zygote or a host is asked. Each gets one `reply`, except `exit`. */
export type Request =
  | { type: 'forkSupervisor' }
  | { type: 'preloadSys' }
  | { type: 'reapSupervisor'; pid: number; lost: boolean }
  | { type: 'suiteSetup' | 'suiteTeardown'; index: number }
  | { type: 'exit'; supervisors: number[] };

/** A host's first reply, unasked, is its list of cases. */
export type Report = { type: 'reply'; value?: unknown } | { type: 'compile'; request: CompileRequest };

export interface CompileRequest {
  path: string;
  /** Set when `require()` asks, which cannot take an ES module. */
  asCommonJs?: boolean;
}
