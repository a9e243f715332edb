// The types that test authors see.

import type { Attributes, CaseOptions } from '../../shared/metadata';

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
