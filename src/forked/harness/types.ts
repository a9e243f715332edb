// The types that test authors see.

import type { Attributes, Requirements } from '../../shared/metadata';

/** What fixtures, variants and tests can all declare. The test's word wins, then the variant's. */
export interface CaseOptions {
  /** What the case needs, or it is skipped. The needs of all three levels count. */
  requires?: Requirements;
  /** Labels for `--filter` and `ktest doc`. */
  attributes?: Attributes;
  /** Seconds for setup, body and teardown together. The default is 30, or `--timeout`. */
  timeout?: number;
  /** Under `-j`, nothing runs beside the case. It is the default for a case with `sysctl`. */
  exclusive?: boolean;
  /** Gives the case a directory, as `currentTest().tmpdir` and `os.tmpdir()`, that is removed afterwards. */
  tmpdir?: boolean;
  /** Fresh namespaces, entered before setup. An ordinary user gets a user namespace too, and is root in it. */
  namespaces?: readonly ('user' | 'mount' | 'net' | 'pid' | 'ipc' | 'uts')[];
  /** Values to set for the case and put back after it, by sysctl name or by path under /proc or /sys. */
  sysctl?: Readonly<Record<string, string | number>>;
}

export interface TestOptions extends CaseOptions {
  /** The body must be killed by this signal. */
  signal?: NodeJS.Signals | number;
  /** Why the test is known to fail. */
  xfail?: string;
}

export interface FixtureHooks<Self, Data> extends CaseOptions {
  /** Runs in the case's process before the body. What it returns is `self`. */
  setup?: (variant: Data) => Self;
  /** Runs in the case's process after the body, unless setup did not finish or the process died. */
  teardown?: (self: Awaited<Self>, variant: Data) => unknown;
  /** Runs in another process, with the original privileges and a clone of `self`; also after a crash or timeout. */
  teardownParent?: (self: Awaited<Self>, variant: Data) => unknown;
  /** Runs once before the fixture's cases, in the process that they are forked from. */
  suiteSetup?: () => unknown;
  /** Runs once after them, in that same process. */
  suiteTeardown?: () => unknown;
}

declare const types: unique symbol;

/** What `fixture()` returns, for `variant()`, `testF()` and `xfail()`. */
export interface Fixture<Self = unknown, Data = unknown> {
  readonly name: string;
  /** Carries the two types; it does not exist at run time. */
  readonly [types]?: { self: Self; data: Data };
}

export interface RunningTest {
  /** Such as `pair.stream.echo`. */
  readonly name: string;
  readonly attributes: Readonly<Attributes>;
  /** Set for a case with the `tmpdir` option. */
  readonly tmpdir?: string;
}
