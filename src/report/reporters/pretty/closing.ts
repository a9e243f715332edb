// The closing lists: why cases skipped, which were slowest, warned or passed only on a retry, which failed, and the totals.

import {
  type CaseResult,
  countCases,
  countFailures,
  isFailure,
  type Status,
  type Totals,
} from '../../../shared/events';
import { clip, detached, oneLine } from '../../../shared/text';
import { countsInWords, durationText, runInWords } from '../summary-text';
import type { Colours } from './colours';

/** Keeps memory bounded for any log. */
const LONGEST_LIST = 200;
/** Below this a case is mostly its fork. */
const SLOW_MS = 300;
const MOST_SLOW = 5;

const brief = (text: string) => detached(oneLine(clip(text.split('\n', 1)[0], 300)));

const BADGES: Record<Status, string> = {
  pass: 'PASS   ',
  fail: 'FAIL   ',
  skip: 'SKIP   ',
  xfail: 'XFAIL  ',
  xpass: 'XPASS  ',
  error: 'ERROR  ',
  missing: 'MISSING',
};

export function badge({ status, timedOut, flaky }: CaseResult, paint: Colours): string {
  if (flaky) return paint.skip('FLAKY  ');
  return paint[status](timedOut ? 'TIMEOUT' : BADGES[status]);
}

export function countsLine(totals: Totals, paint: Colours): string {
  return countsInWords(totals)
    .map(([status, words]) => paint[status](words))
    .join(', ');
}

function section(title: string, entries: string[], unlisted: number, paint: Colours): string {
  if (!entries.length) return '';
  const more = unlisted ? paint.dim(`  ... and ${unlisted} more`) : '';
  return `\n${[paint.bold(title), ...entries, more].filter(Boolean).join('\n')}\n`;
}

export class Closing {
  private failures = { entries: [] as string[], unlisted: 0 };
  private flaky = { entries: [] as string[], unlisted: 0 };
  private warned = { entries: [] as string[], unlisted: 0 };
  private slowest: { durationMs: number; name: string }[] = [];
  private skips = new Map<string, number>();
  private unlistedSkips = 0;

  constructor(private paint: Colours) {}

  add(result: CaseResult): void {
    const { durationMs = 0, fullName, warnings = [] } = result;
    if (durationMs >= SLOW_MS) {
      this.slowest.push({ durationMs, name: brief(fullName) });
      this.slowest.sort((a, b) => b.durationMs - a.durationMs).splice(MOST_SLOW);
    }
    for (const text of warnings) {
      if (this.warned.entries.length === LONGEST_LIST) this.warned.unlisted++;
      else this.warned.entries.push(`  ${this.paint.bold(brief(fullName))}: ${brief(text)}`);
    }
    if (result.status === 'skip') {
      this.addSkip(brief(result.reason) || 'no reason given');
    } else if (isFailure(result.status) || result.flaky) {
      const list = isFailure(result.status) ? this.failures : this.flaky;
      if (list.entries.length < LONGEST_LIST) list.entries.push(this.entry(result));
      else list.unlisted++;
    }
  }

  text(totals: Totals, durationMs?: number, kernel?: string): string {
    const { paint, failures, flaky, warned } = this;
    const skips = [...this.skips].sort((a, b) => b[1] - a[1]);
    const skipLines = skips.map(([reason, count]) => `  ${paint.skip(String(count).padStart(7))} ${reason}`);
    const cases = countCases(totals);
    const verdict = countFailures(totals) ? paint.fail('FAILED') : paint.pass('PASSED');
    const details = oneLine(runInWords(totals, durationMs, kernel));
    const slowLines = this.slowest.map(
      ({ durationMs, name }) => `  ${durationText(durationMs).padStart(7)} ${name}`,
    );
    return [
      section('Slowest', cases > 1 ? slowLines : [], 0, paint),
      section('Skipped', skipLines, this.unlistedSkips, paint),
      section('Warnings', warned.entries, warned.unlisted, paint),
      section('Passed only on a retry', flaky.entries, flaky.unlisted, paint),
      section('Failures', failures.entries, failures.unlisted, paint),
      cases ? `\n${paint.dim(details)}\n${verdict}: ${countsLine(totals, paint)}\n` : 'No cases.\n',
    ].join('');
  }

  private addSkip(reason: string): void {
    const count = this.skips.get(reason) ?? 0;
    if (count || this.skips.size < LONGEST_LIST) this.skips.set(reason, count + 1);
    else this.unlistedSkips++;
  }

  private entry(result: CaseResult): string {
    const { paint } = this;
    const heading = `  ${badge(result, paint)} ${paint.bold(brief(oneLine(result.fullName)))}`;
    const rerun = result.rerun && paint.dim(`$ ${oneLine(result.rerun)}`);
    return [heading, brief(result.reason), rerun].filter(Boolean).join('\n          ');
  }
}
