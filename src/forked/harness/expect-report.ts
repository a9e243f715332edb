// Demanding a kernel report, from inside a case.

import { KernelMonitor } from '../../shared/kernel-log/monitor';
import type { KernelReport } from '../../shared/kernel-log/reports';
import { isTaint } from '../../shared/kernel-log/taint';
import type { Site } from '../../shared/protocol';
import { callSite } from '../runtime/call-site';
import { recordExpectedReports, recordFailure, recordNote } from '../runtime/journal';
import { ownWork } from '../runtime/own-work';
import { context } from './context';
import { skip } from './control';

/** A report may come from a work queue or an RCU callback, a little after its cause. */
const PATIENCE_MS = 1000;
const POLL_MS = 10;

function conclude(monitor: KernelMonitor, pattern: RegExp | string, site: Site | undefined): void {
  const matches = ({ lines }: KernelReport) =>
    typeof pattern === 'string' ? lines.join('\n').includes(pattern) : lines.join('\n').search(pattern) >= 0;
  const reports = monitor.newReports();
  for (let waited = 0; waited < PATIENCE_MS && !reports.some(matches); waited += POLL_MS) {
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, POLL_MS);
    reports.push(...monitor.newReports());
  }
  monitor.close();
  const wanted = reports.filter(matches);
  if (wanted.length === 0) {
    recordFailure({
      type: 'error',
      text: `Expected a kernel report matching ${pattern}, but none came`,
      site,
    });
    return;
  }
  // A report taints the kernel as it goes.
  recordExpectedReports([...wanted, ...reports.filter(isTaint)].map(({ key }) => key));
  recordNote(`Expected kernel report: ${wanted[0].lines[0]}`);
}

/**
 * Runs `provoke`, and fails the case unless the kernel then makes a report whose text matches `pattern`.
 * That report does not fail the case; any other still does. Skips where the kernel log cannot be read.
 *
 * @example
 * expectKernelReport(/KASAN: .*use-after-free/, () => ioctl(fd, PROVOKE_UAF));
 */
export function expectKernelReport<T>(pattern: RegExp | string, provoke: () => T): T {
  if (
    !(pattern instanceof RegExp || (typeof pattern === 'string' && pattern)) ||
    typeof provoke !== 'function'
  ) {
    throw new TypeError('expectKernelReport() takes a pattern and a function');
  }
  if (!context.test) throw new Error('expectKernelReport() works only inside a case');
  const site = callSite(expectKernelReport);
  const path = context.kernelLog ?? skip('the kernel log is not being watched');
  const monitor = ownWork('expectKernelReport()', () => new KernelMonitor(path));
  const finish = () => ownWork('expectKernelReport()', () => conclude(monitor, pattern, site));
  if (monitor.unreadable) skip(monitor.unreadable);
  const result = provoke();
  if (!(result instanceof Promise)) {
    finish();
    return result;
  }
  return result.finally(() => finish()) as T;
}
