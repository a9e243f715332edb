// The lines that TAP and KTAP share, and the escaping that keeps a case's text from being read as a result.

import { type CaseResult, isFailure, type LogEvent, type Totals } from './events';
import { continuedLines, logText, oneLine } from './text';

/** In KTAP, the name of a case that stands for its whole suite. kunit.py would take the suite's own for its end. */
export const WHOLE_SUITE = '(as a whole)';

/** A name or reason as it stands on a result line. */
export function escapeField(text: string): string {
  return oneLine(text).replaceAll('#', '%23');
}

/** Diagnostic lines for a log event, each behind `indent`. */
export function logLines(event: LogEvent, indent = ''): string {
  const quoted = `${indent}# | `;
  const text = logText(event);
  // A test may be called `ok 1`: text that opens like TAP is quoted too.
  const opensLikeTap = /^[\s#]*(?:(?:not )?ok\b|\d+\.\.\d|K?TAP version|Bail out!|Subtest:)/i.test(text);
  const first =
    event.kind === 'output' || opensLikeTap || (!event.location && /not ok [\d-]/.test(text))
      ? quoted
      : `${indent}# `;
  return `${first}${continuedLines(text, quoted)}\n`;
}

function directive({ status, reason }: CaseResult): string {
  if (status === 'pass' || status === 'fail') return '';
  const word = status === 'missing' ? 'ERROR' : status.toUpperCase();
  return ` # ${word} ${escapeField(reason) || (status === 'missing' ? 'missing' : 'unknown')}`;
}

export function resultLine(number: number, name: string, result: CaseResult): string {
  return `${isFailure(result.status) ? 'not ok' : 'ok'} ${number} ${escapeField(name)}${directive(result)}`;
}

export function totalsLine({ pass, fail, xfail, xpass, skip, error, missing }: Totals): string {
  return `# Totals: pass:${pass} fail:${fail} xfail:${xfail} xpass:${xpass} skip:${skip} error:${error + missing}\n`;
}
