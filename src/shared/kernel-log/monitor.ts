// The reports and taints that are new since a monitor was opened.

import { systemErrorText } from '../util/text-file';
import { type KernelReport, ReportFinder } from './reports';
import { LogSource } from './source';
import { TaintWatch } from './taint';

export class KernelMonitor {
  /** Why the log cannot be read, if it cannot. */
  readonly unreadable?: string;
  readonly source?: LogSource;
  readonly #taint = new TaintWatch();
  readonly finder = new ReportFinder();

  constructor(path: string) {
    try {
      this.source = new LogSource(path);
    } catch (error) {
      this.unreadable = `cannot read the kernel log (${path}: ${systemErrorText(error)})`;
    }
  }

  newReports(): KernelReport[] {
    const reports: KernelReport[] = [];
    for (const line of this.source?.newLines() ?? []) {
      const report = this.finder.take(line);
      if (report) reports.push(report);
    }
    return [...reports, ...this.#taint.newTaints()];
  }

  close(): void {
    this.source?.close();
    this.#taint.close();
  }
}
