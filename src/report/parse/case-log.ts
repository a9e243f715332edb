// Collects the text that leads up to a result, and reads from it what a result line leaves out.

import type { LogEvent } from '../../shared/events';
import { MAX_CASE_LOG } from './limits';

export interface LogLine {
  text: string;
  /** `foreign`: not part of the result stream, as a kernel message or a shell's output. */
  origin: 'diagnostic' | 'quoted' | 'foreign' | 'crash';
}

/** What a line costs beside its characters. */
const LINE_OVERHEAD = 32;
const DROPPED: LogLine = { text: '[earlier lines were dropped: the log is too long]', origin: 'foreign' };

export class CaseLog {
  private lines: LogLine[] = [];
  private size = 0;

  add(line: LogLine): void {
    this.lines.push(line);
    this.size += line.text.length + LINE_OVERHEAD;
    if (this.size <= MAX_CASE_LOG) return;
    let count = 0;
    while (this.size > MAX_CASE_LOG / 2) this.size -= this.lines[count++].text.length + LINE_OVERHEAD;
    this.lines = [DROPPED, ...this.lines.slice(count)];
  }

  peek(): LogLine[] {
    return this.lines;
  }

  take(): LogLine[] {
    const { lines } = this;
    this.lines = [];
    this.size = 0;
    return lines;
  }

  dropForeign(): void {
    for (const line of this.take()) if (line.origin !== 'foreign') this.add(line);
  }
}

const LOCATED = /^([^\s:]+):([1-9]\d{0,8}):([^:]*):(.*)$/s;
const BEHIND_NAME = /: (.*)$/s;
const FAILED_CHECK =
  /^(?:Expected |(?:EXPECTATION|ASSERTION) FAILED at |(?:Un[a-z ]+: )?(?:\w*Error\b|Thrown: ))/;
const VERDICT =
  /: ((?:teardownParent: )?Test (?:terminated|failed|exited|ended|timed)\b.*|try (?:faulted|timed out).*)$/s;

export function logEvent({ text, origin }: LogLine): LogEvent {
  const located = origin === 'diagnostic' && LOCATED.exec(text);
  if (!located) return { type: 'log', kind: origin === 'crash' ? 'failure' : 'output', text };
  const [, file, line, test, message] = located;
  const kind = FAILED_CHECK.test(message) ? 'failure' : 'message';
  return { type: 'log', kind, text: message, location: { file, line: Number(line), column: 0 }, test };
}

/** Why a case failed, where its framework says so in a diagnostic. */
export function failureIn(log: LogLine[]): { reason: string; timedOut: boolean } {
  let verdict = '';
  let firstCheck: string | undefined;
  for (const { text, origin } of log) {
    if (origin !== 'diagnostic') continue;
    const located = LOCATED.exec(text)?.[4];
    const message = located ?? BEHIND_NAME.exec(text)?.[1] ?? '';
    if (FAILED_CHECK.test(message)) firstCheck ??= message;
    else if (located === undefined) verdict = VERDICT.exec(text)?.[1] ?? verdict;
  }
  const saysLittle = /^(?:Test failed|Test terminated by assertion|)$/.test(verdict);
  return {
    reason: saysLittle ? (firstCheck ?? verdict) : verdict,
    timedOut: /(?:Test terminated by timeout|Test timed out|try timed out)/.test(verdict),
  };
}

/** KUnit does not announce a case, but it puts the case's name in front of its diagnostics. */
export function kunitCaseIn(log: LogLine[]): string | undefined {
  for (const { text, origin } of log) {
    const name = origin === 'diagnostic' && /^(\w+)(?:\.speed)?: (?!pass:\d)/.exec(text)?.[1];
    if (name) return name;
  }
  return undefined;
}
