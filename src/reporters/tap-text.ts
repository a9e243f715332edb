// The lines that TAP and KTAP share, and the escaping that keeps a case's text from being read as a result.

import { type CaseResult, isFailure, type LogEvent, type Totals } from '../results/events';

/** Everything that some consumer takes for the end of a line (Python's `splitlines` is the widest). */
// biome-ignore lint/suspicious/noControlCharactersInRegex: these are the characters to find
const LINE_BREAK = /\r\n|[\n\r\v\f\x1c-\x1e\x85\u2028\u2029]/g;
// biome-ignore lint/suspicious/noControlCharactersInRegex: these are the characters to find
const CONTROL = /[\x00-\x08\x0e-\x1b\x1f\x7f-\x84\x86-\x9f]/g;

/** Spells out control characters, which could otherwise redraw a terminal or make the stream look binary. */
function visible(text: string): string {
  return text.replace(CONTROL, (char) => `\\x${char.charCodeAt(0).toString(16).padStart(2, '0')}`);
}

/** A name or reason as it stands on a result line. */
export function escapeField(text: string): string {
  return visible(text.replace(LINE_BREAK, ' ')).replaceAll('#', '%23');
}

/** The text of a log event without its TAP prefixes. */
export function logText({ text, location, test }: LogEvent): string {
  if (!location) return test === undefined ? text : `${test}: ${text}`;
  return `${location.file}:${location.line}:${test ?? ''}:${text}`;
}

/** Diagnostic lines for a log event, each behind `indent`. */
export function logLines(event: LogEvent, indent = ''): string {
  const quoted = `${indent}# | `;
  const text = logText(event);
  // A test may be called `ok 1`: text that opens like TAP is quoted too.
  const opensLikeTap = /^[\s#]*(?:(?:not )?ok\b|\d+\.\.\d|K?TAP version|Bail out!|Subtest:)/i.test(text);
  const first = event.kind === 'output' || opensLikeTap ? quoted : `${indent}# `;
  return `${first}${visible(text).replace(LINE_BREAK, `\n${quoted}`)}\n`;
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
