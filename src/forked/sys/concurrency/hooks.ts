// Work that signals and threads need done around a fork, and at the very end of a case, a child or a thread.

import { context } from '../../harness/context';
import { native } from '../native';

export const beforeFork = new Set<() => void>();
/** These run before any of the test's code. */
export const inChild = new Set<() => void>();

const finishers = new Set<() => void>();

export function runAtEnd(): void {
  for (const finish of finishers) finish();
}

/** A child that returns from the body runs its cleanups, and no listeners. */
function addLastCleanup(): void {
  if (!native.isOwner() && !context.cleanups?.includes(runAtEnd)) context.cleanups?.unshift(runAtEnd);
}

/** Runs `finish` after the teardown. */
export function atEnd(finish: () => void): void {
  finishers.add(finish);
  if (!process.listeners('exit').includes(runAtEnd)) process.on('exit', runAtEnd);
  inChild.add(addLastCleanup);
  addLastCleanup();
}
