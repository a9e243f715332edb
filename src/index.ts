// `ktest`: everything a test file needs to declare cases and check results.

import { runningCopyOf } from './loader/running-copy';

export * from './checks/checks';
export type { OnFailure } from './checks/failure';
export { currentTest, defer, log, skip } from './harness/control';
export { fixture, test, testF, variant, xfail } from './harness/declare';
export type { Fixture, FixtureHooks, RunningTest, TestOptions, VariantOptions } from './harness/types';
export type { Attributes, Requirements } from './results/metadata';

module.exports = runningCopyOf('ktest') ?? module.exports;
