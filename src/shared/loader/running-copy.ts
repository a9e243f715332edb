// Makes `ktest` mean the copy that is running, wherever and whether another one is installed.

import { join } from 'node:path';

const RUNNING = Symbol.for('ktest.resolve');
const shared = globalThis as { [RUNNING]?: typeof ownEntryPoint };

export const ENTRY_POINTS = new Map([
  ['ktest', 'forked/index.js'],
  ['ktest/sys', 'forked/sys/index.js'],
  ['ktest/ksft', 'forked/ksft/index.js'],
  ['ktest/devices', 'shared/devices/index.js'],
]);

export function ownEntryPoint(specifier: string): string | undefined {
  const path = ENTRY_POINTS.get(specifier);
  return path && join(__dirname, '../..', path);
}

export function claimRunningCopy(): void {
  shared[RUNNING] = ownEntryPoint;
}

/**
 * For an entry point that Node found in another installation: gives the running copy's exports instead.
 * An assignment to `module.exports` there would hide every `export *` from Node's scan for importable names.
 */
export function yieldToRunningCopy(entryPoint: NodeJS.Module, specifier: string): void {
  const path = shared[RUNNING] === ownEntryPoint ? undefined : shared[RUNNING]?.(specifier);
  if (path) entryPoint.exports = require(path);
}
