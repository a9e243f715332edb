// What a running case can do besides checking: log, skip and defer.

import { callSite } from '../runtime/call-site';
import { inJob, recordLog, recordSkip } from '../runtime/journal';
import { context } from './context';
import { format } from './format';
import { Stop } from './stop';
import type { RunningTest } from './types';

/**
 * Logs a line as `# file:line:test:message`, formatted as `console.log` does, and with C's `%x`, `%lu`, `%m` and their kin.
 *
 * @example
 * log('read %zd bytes at %#lx: %m', count, offset);
 */
export function log(...args: unknown[]): void {
  if (inJob()) recordLog(format(args), callSite(log));
  else console.log(format(args));
}

/**
 * Ends the case as SKIP. At a file's top level it skips the file; in `suiteSetup`, the fixture.
 *
 * @example
 * if (fd < 0 && errno() === ENOSYS) skip('no memfd_create');
 */
export function skip(reason: string): never {
  if (!inJob()) throw new Error(`skip() was called outside a ktest run: ${reason}`);
  context.withdrawFailure?.();
  recordSkip(String(reason ?? ''));
  throw new Stop(`skipped: ${reason}`);
}

/**
 * Runs `cleanup` when the case ends, last in first out, before the fixture's teardown.
 *
 * @example
 * defer(() => close(fd));
 */
export function defer(cleanup: () => unknown): void {
  if (typeof cleanup !== 'function') throw new TypeError('defer() takes a function');
  if (!context.cleanups) throw new Error("defer() works only in a case's or a hook's main thread");
  context.cleanups.push(cleanup);
}

/** The running case's name and attributes, or `undefined` outside one. */
export function currentTest(): RunningTest | undefined {
  return context.test;
}
