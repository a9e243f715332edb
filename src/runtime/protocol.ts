// What the runner and the processes that it forks say to each other.

import type { Mismatch } from '../checks/failure';
import type { TestOptions } from '../harness/types';
import type { Site } from './call-site';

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
  | { type: 'note'; text: string };

/** A case as its file declared it, with the options of its fixture and variant folded in. */
export interface DeclaredCase extends Omit<TestOptions, 'signal'> {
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

/** What a supervisor's job is told to be. */
export type JobCommand =
  | { type: 'host'; path: string }
  | { type: 'case'; index: number }
  | { type: 'teardownParent'; index: number; snapshot: string };

/** What the zygote or a host is asked. Each gets one `reply`, except `exit`. */
export type Request =
  | { type: 'forkSupervisor' }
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
