// Totals and durations in words, for the reporters that people read.

import { countCases, type Status, type Totals } from '../../shared/events';

const WORDS: Record<Status, string> = {
  pass: 'passed',
  fail: 'failed',
  error: 'in error',
  missing: 'missing',
  skip: 'skipped',
  xfail: 'xfail',
  xpass: 'xpass',
};

/** Such as `[['pass', '3 passed'], ['fail', '1 failed']]`, without the statuses that no case has. */
export function countsInWords(totals: Totals): [Status, string][] {
  return (Object.keys(WORDS) as Status[])
    .filter((status) => totals[status] > 0)
    .map((status) => [status, `${totals[status]} ${WORDS[status]}`]);
}

export function durationText(ms: number): string {
  if (ms < 9.95) return `${ms.toFixed(1)} ms`;
  if (ms < 999.5) return `${Math.round(ms)} ms`;
  if (ms < 59_950) return `${(ms / 1000).toFixed(1)} s`;
  const seconds = Math.round(ms / 1000);
  return `${Math.floor(seconds / 60)} min ${seconds % 60} s`;
}

/** Such as `7 cases in 2.6 s on Linux 6.12.0`. */
export function runInWords(totals: Totals, durationMs?: number | null, kernel?: string | null): string {
  const cases = countCases(totals);
  const time = typeof durationMs === 'number' ? ` in ${durationText(durationMs)}` : '';
  return `${cases} ${cases === 1 ? 'case' : 'cases'}${time}${kernel ? ` on Linux ${kernel}` : ''}`;
}
