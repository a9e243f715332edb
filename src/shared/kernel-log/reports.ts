// Picks the kernel's reports of its own faults out of its log.

import type { KernelLine } from './source';

export interface KernelReport {
  /** Names the report between the runner and a case that expects it. */
  key: string;
  /** The first is its headline. */
  lines: string[];
}

const HEADLINE = new RegExp(
  [
    // KASAN, KFENCE, KCSAN and lockdep all open with one of these two.
    /^(?:watchdog: )?BUG[: ]/,
    /^\s*WARNING: (?!.*mand mount option)/,
    /^kernel BUG at /,
    /^UBSAN: /,
    /^(?:Internal error: )?Oops\b/,
    /^Internal error: /,
    /^Unable to handle kernel /,
    /^general protection fault/,
    /^Kernel panic - /,
    /^INFO: (?:task .* blocked for more than|trying to register non-static key|possible .* detected)/,
    /^(?:rcu: )?INFO: rcu_\w+ (?:self-)?detected (?:expedited )?stall/,
  ]
    .map(({ source }) => source)
    .join('|'),
);

/** The Oops that follows a bad access is the same report. */
const FAULT = /^(?:BUG: (?:unable to handle|kernel NULL pointer)|Unable to handle kernel |kernel BUG at )/;
const OOPS = /^(?:Oops|Internal error)/;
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
    if (HEADLINE.test(text) && !continues) {
      this.#open = { key: `line ${id}`, lines: [text.trim()] };
      return this.#open;
    }
    open?.lines.push(text);
    if (END.test(text) || open?.lines.length === MOST_LINES) this.#open = undefined;
  }
}
