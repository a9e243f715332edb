// `ktest`: everything a test file needs to declare cases and check results.

import { yieldToRunningCopy } from './loader/running-copy';

export * from './checks/checks';
export type { OnFailure } from './checks/failure';
export { currentTest, defer, log, skip } from './harness/control';
export { fixture, test, testF, variant, xfail } from './harness/declare';
export type { CaseOptions, Fixture, FixtureHooks, RunningTest, TestOptions } from './harness/types';
export { expectKernelReport } from './kernel-log/expect';
export type { Attributes, Requirements } from './results/metadata';

yieldToRunningCopy(module, 'ktest');
