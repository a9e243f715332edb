// `ktest`: everything a test file needs to declare cases and check results.

import { yieldToRunningCopy } from '../shared/loader/running-copy';

export type { Attributes, CaseOptions, Requirements, TestOptions } from '../shared/metadata';
export * from './checks/checks';
export type { OnFailure } from './checks/failure';
export { currentTest, defer, log, skip } from './harness/control';
export { fixture, test, testF, variant, xfail } from './harness/declare';
export { expectKernelReport } from './harness/expect-report';
export type { Fixture, FixtureHooks, RunningTest } from './harness/types';

yieldToRunningCopy(module, 'ktest');
