// Picks the kernel's reports of its own faults out of its log.

import type { Fault } from '../probes';
import { kindOfReport } from './headlines';
import type { KernelLine } from './source';

export interface KernelReport {
  /** Names the report between the runner and a case that expects it. */
  key: string;
  /** The first is its headline. */
  lines: string[];
  fault?: Fault;
}

/** The Oops that follows a bad access is the same report. */
const FAULT = /^(?:BUG: (?:unable to handle|kernel NULL pointer)|Unable to handle kernel |kernel BUG at )/;
const OOPS = /^Oops|^Internal error|: [0-9a-f]{4} \[#/;
const END = /^---\[ end |^={60,}$/;
const MOST_LINES = 200;

export class ReportFinder {
  #open?: KernelReport;

  /** Whatever comes next is not part of a report that has been dealt with. */
  endReport(): void {
    this.#open = undefined;
  }

  /** Returns a report at its headline. Its further lines are added as they come. */
  take({ id, text }: KernelLine): KernelReport | undefined {
    const open = this.#open;
    const continues =
      open && FAULT.test(open.lines[0]) && OOPS.test(text) && !open.lines.some((line) => OOPS.test(line));
    if (kindOfReport(text) && !continues && !END.test(text)) {
      this.#open = { key: `line ${id}`, lines: [text.trim()] };
      return this.#open;
    }
    open?.lines.push(text);
    if (END.test(text) || open?.lines.length === MOST_LINES) this.#open = undefined;
  }
}
