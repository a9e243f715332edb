// Lays each kernel report at the door of the cases that were running when it appeared.

import type { LogEvent } from '../shared/events';
import { KernelMonitor } from '../shared/kernel-log/monitor';
import type { KernelReport } from '../shared/kernel-log/reports';
import { DEFAULT_KERNEL_LOG } from '../shared/kernel-log/source';
import { spentDetectors } from '../shared/kernel-log/spent';
import { UserError } from '../shared/util/user-error';
import { faultNote } from './fault-trail';
import type { Log } from './processes/job-log';
import { note, warning } from './processes/job-log';
import type { Warn } from './session';

/** Often enough that a chatty case does not wrap the ring buffer between two looks. */
const POLL_MS = 50;
const MOST_SHOWN = 10;

/** The reports that appear while one case runs. */
export interface CaseReports {
  /** Logs the reports since the last call that no case expected, and returns their headlines. */
  collect(): string[];
  end(): void;
}

/** What the kernel said in a stretch of time: the headlines of its reports, and their text. */
export interface Sighting {
  incidents: string[];
  log: LogEvent[];
}

interface Suspect {
  sightings: { report: KernelReport; others: number }[];
  overrun: boolean;
}

export class KernelBlame {
  readonly path?: string;
  readonly monitor?: KernelMonitor;
  /** The keys of reports that `expectKernelReport` has asked for. */
  readonly expected = new Set<string>();
  readonly #suspects = new Set<Suspect>();
  readonly #timer?: NodeJS.Timeout;
  #warnOfSpent?: () => void;

  /** `chosen` is the value of `--kernel-log`. */
  constructor(chosen: string | undefined) {
    if (chosen === 'off') return;
    this.path = chosen ?? DEFAULT_KERNEL_LOG;
    this.monitor = new KernelMonitor(this.path);
    if (chosen && this.monitor.unreadable) throw new UserError(this.monitor.unreadable);
    this.#timer = setInterval(() => this.#poll(), POLL_MS).unref();
  }

  /** Says once what this watch cannot see, now and after any later report. */
  warnOfBlindness(warn: Warn): void {
    if (!this.monitor || this.#warnOfSpent) return;
    if (this.monitor.unreadable) warn(`${this.monitor.unreadable}, so kernel reports will go unnoticed`);
    const said = new Set<string>();
    this.#warnOfSpent = () => {
      for (const text of spentDetectors()) if (!said.has(text) && said.add(text)) warn(text);
    };
    this.#warnOfSpent();
  }

  begin(log: Log, test: string | undefined): CaseReports {
    this.#poll();
    const suspect: Suspect = { sightings: [], overrun: false };
    // A sweep that crashed has not logged its end.
    if (this.monitor && this.#suspects.size === 0) this.monitor.fault = undefined;
    this.#suspects.add(suspect);
    const collect = () => {
      this.#poll();
      this.monitor?.finder.endReport();
      if (suspect.sightings.length > 0) this.#warnOfSpent?.();
      const sightings = suspect.sightings.splice(0).filter(({ report }) => !this.expected.has(report.key));
      for (const { report, others } of sightings.slice(0, MOST_SHOWN)) {
        const shared = others ? ` (the blame is shared: ${others + 1} cases were running)` : '';
        log({
          type: 'log',
          kind: 'failure',
          test,
          text: `Kernel report${shared}:\n${report.lines.join('\n')}`,
        });
        if (report.fault) log(faultNote(report.fault, test));
      }
      const unshown = sightings.length - MOST_SHOWN;
      if (unshown > 0) log(note(`${unshown} more kernel reports are not shown`, test));
      if (suspect.overrun) log(warning('The kernel log overflowed, so a report may have been missed', test));
      suspect.overrun = false;
      return sightings.map(({ report }) => `Kernel report: ${report.lines[0]}`);
    };
    return { collect, end: () => this.#suspects.delete(suspect) };
  }

  /** Watches something other than a case, such as a load. */
  async during<T>(work: () => Promise<T>): Promise<[T, Sighting]> {
    const log: LogEvent[] = [];
    const { collect, end } = this.begin((event) => log.push(event), undefined);
    try {
      return [await work(), { incidents: collect(), log }];
    } finally {
      end();
    }
  }

  close(): void {
    clearInterval(this.#timer);
    this.monitor?.close();
  }

  // What appears while no case runs stays unread, and so falls to the next one.
  #poll(): void {
    if (!this.monitor || this.#suspects.size === 0) return;
    const reports = this.monitor.newReports();
    const { source } = this.monitor;
    for (const suspect of this.#suspects) {
      for (const report of reports) suspect.sightings.push({ report, others: this.#suspects.size - 1 });
      suspect.overrun ||= source?.overrun ?? false;
    }
    if (source) source.overrun = false;
  }
}
