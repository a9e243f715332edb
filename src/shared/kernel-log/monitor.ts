// The reports and taints that are new since a monitor was opened.

import { faultAfter } from '../fault-text';
import type { Fault } from '../probes';
import { systemErrorText } from '../util/text-file';
import { type KernelReport, ReportFinder } from './reports';
import { LogSource } from './source';
import { TaintWatch, taintsOf } from './taint';

export class KernelMonitor {
  /** Why the log cannot be read, if it cannot. */
  readonly unreadable?: string;
  readonly source?: LogSource;
  readonly #taint = new TaintWatch();
  /** Taints that only repeat a report. */
  readonly #explained = new Set<string>();
  /** What `injectFaults` is injecting, by the log. */
  fault?: Fault;
  readonly finder = new ReportFinder();

  constructor(path: string) {
    try {
      this.source = new LogSource(path);
    } catch (error) {
      this.unreadable = `cannot read the kernel log (${path}: ${systemErrorText(error)})`;
    }
  }

  newReports(): KernelReport[] {
    // Read first: a report's headline is logged before its taint is set.
    const taints = this.#taint.newTaints();
    const reports: KernelReport[] = [];
    for (const line of this.source?.newLines() ?? []) {
      this.fault = faultAfter(line.text, this.fault);
      const report = this.finder.take(line);
      if (report) reports.push(Object.assign(report, { fault: this.fault }));
    }
    for (const { lines } of reports) for (const key of taintsOf(lines[0])) this.#explained.add(key);
    return [...reports, ...taints.filter(({ key }) => !this.#explained.has(key))];
  }

  close(): void {
    this.source?.close();
    this.#taint.close();
  }
}
