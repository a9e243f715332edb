// What one line of (K)TAP says, taken alone.

import type { Status } from '../../shared/events';

/** `quoted` is `# | text`, which is never anything but text. `other` is a line that is not TAP. */
export type LineKind = 'result' | 'plan' | 'version' | 'bail-out' | 'diagnostic' | 'quoted' | 'other';

export interface Line {
  kind: LineKind;
  text: string;
  /** Where the text starts, behind indentation and `# ` marks. */
  start: number;
  /** How many `# ` marks there are. */
  marks: number;
  /** Orders lines by nesting: a `# ` is deeper than any indentation. */
  column: number;
  /** The column of the last mark, which is the level that a diagnostic belongs to. */
  markColumn: number;
  /** A result's number or a plan's size. */
  number: number | undefined;
}

/** The columns that one `# ` adds. */
export const MARK_WIDTH = 1 << 16;

const TAB = 9;
const SPACE = 32;
const HASH = 35;

const PLAN = /1\.\.(\d+)[ \t]*(?:#|$)/y;
const VERSION = /K?TAP version \d+(?:-rc)?[ \t]*$/y;
const BAIL_OUT = /Bail out!/iy;

const isDigit = (code: number) => code >= 48 && code <= 57;
const breaksAt = (text: string, at: number) => at >= text.length || text.charCodeAt(at) <= SPACE;

function matchAt(pattern: RegExp, { text, start }: Line): RegExpExecArray | null {
  pattern.lastIndex = start;
  return pattern.exec(text);
}

function resultNumber(text: string, from: number): number | undefined {
  let at = from;
  while (text.charCodeAt(at) === SPACE) at++;
  if (!isDigit(text.charCodeAt(at))) return undefined;
  let number = 0;
  while (isDigit(text.charCodeAt(at))) number = number * 10 + text.charCodeAt(at++) - 48;
  return breaksAt(text, at) ? number : undefined;
}

function kindOf(line: Line): LineKind | undefined {
  const { text, start } = line;
  switch (text[start]) {
    case 'o':
    case 'n': {
      const word = text[start] === 'o' ? 'ok' : 'not ok';
      if (!text.startsWith(word, start) || !breaksAt(text, start + word.length)) return undefined;
      line.number = resultNumber(text, start + word.length);
      return 'result';
    }
    case '1': {
      const plan = matchAt(PLAN, line);
      if (!plan) return undefined;
      line.number = Number(plan[1]);
      return 'plan';
    }
    case 'K':
    case 'T':
      return matchAt(VERSION, line) ? 'version' : undefined;
    case 'B':
    case 'b':
      return matchAt(BAIL_OUT, line) ? 'bail-out' : undefined;
    case '|':
      return text[start - 2] === '#' && breaksAt(text, start + 1) ? 'quoted' : undefined;
    case '#':
      return 'diagnostic';
  }
}

export function classify(text: string): Line {
  let start = 0;
  let marks = 0;
  let column = 0;
  let markColumn = 0;
  for (; start < text.length; start++) {
    const code = text.charCodeAt(start);
    if (code === SPACE) column++;
    else if (code === TAB) column += 4;
    else if (code === HASH && breaksAt(text, start + 1)) {
      markColumn = column;
      column += MARK_WIDTH - 1;
      marks++;
    } else break;
  }
  const line: Line = { kind: 'other', text, start, marks, column, markColumn, number: undefined };
  line.kind = kindOf(line) ?? (marks ? 'diagnostic' : 'other');
  return line;
}

export const bodyOf = (line: Line) => line.text.slice(line.start);
export const saysOk = (result: Line) => result.text[result.start] === 'o';

/** Whether a line cannot be mistaken for prose. A bare `ok` can. */
export function isStructure({ kind, number }: Line): boolean {
  return kind === 'result' ? number !== undefined : kind === 'plan' || kind === 'version';
}

export interface Result {
  /** '' where the line gives none. */
  name: string;
  status: Status;
  reason: string;
  timedOut?: boolean;
  durationMs?: number;
  warnings?: string[];
}

/** How the reason of a `missing` case starts. TAP has no such status, so this marks it in an `# ERROR`. */
export const NEVER_REPORTED = 'never reported';

const DIRECTIVE =
  /(?:^|\s)#\s*(?:([Ss][Kk][Ii][Pp])[A-Za-z]*|([Tt][Oo][Dd][Oo])|(XFAIL|XPASS|TIMEOUT|ERROR))(?::|(?=\s|$))/;
const COMMENT = /(?:^|\s)#(?:\s|$)/;
const DURATION = /^time=(\d+(?:\.\d+)?)(m?s)$/;

/** Undoes ktest's `%23` and TAP's `\#`. Only TAP 14 also escapes the backslash itself. */
export function unescapeField(text: string, tap14 = false): string {
  const field = text.trim();
  if (!field.includes('%') && !field.includes('\\')) return field;
  return field.replace(tap14 ? /%23|\\[#\\]/g : /%23|\\#/g, (found) => (found === '\\\\' ? '\\' : '#'));
}

function directedStatus(directive: string, ok: boolean, reason: string): Status {
  switch (directive) {
    case 'SKIP':
      return 'skip';
    case 'TODO':
      return ok ? 'xpass' : 'xfail';
    case 'XFAIL':
      return 'xfail';
    case 'XPASS':
      return ok ? 'xpass' : 'fail';
    case 'TIMEOUT':
      return 'fail';
    default:
      return reason === 'missing' || reason.startsWith(NEVER_REPORTED) ? 'missing' : 'error';
  }
}

/** The text behind `ok 1 - `. */
function descriptionOf(line: Line): string {
  const { text } = line;
  let at = line.start + (saysOk(line) ? 2 : 6);
  while (text.charCodeAt(at) === SPACE) at++;
  if (line.number !== undefined) while (isDigit(text.charCodeAt(at))) at++;
  while (text.charCodeAt(at) === SPACE) at++;
  return text.slice(text[at] === '-' && breaksAt(text, at + 1) ? at + 1 : at);
}

export function readResult(line: Line, tap14: boolean): Result {
  const ok = saysOk(line);
  const status = ok ? 'pass' : 'fail';
  const description = descriptionOf(line);
  const mark = description.includes('#') && (DIRECTIVE.exec(description) ?? COMMENT.exec(description));
  if (!mark) return { name: unescapeField(description, tap14), status, reason: '' };

  const name = unescapeField(description.slice(0, mark.index), tap14);
  const reason = unescapeField(description.slice(mark.index + mark[0].length), tap14);
  const directive = (mark[1] ?? mark[2] ?? mark[3])?.toUpperCase();
  if (directive) {
    const timedOut = directive === 'TIMEOUT';
    // The harness writes `unknown` where it was given no reason.
    return {
      name,
      status: directedStatus(directive, ok, reason),
      reason: reason === 'unknown' ? '' : reason,
      timedOut,
    };
  }
  const time = DURATION.exec(reason);
  if (!time) return { name, status, reason: ok ? '' : reason };
  return { name, status, reason: '', durationMs: Number(time[1]) * (time[2] === 's' ? 1000 : 1) };
}

/** The reason in `1..0 # SKIP reason`, or undefined for any other plan. */
export function skipAllReason(plan: Line): string | undefined {
  const match = /^1\.\.0\s*#\s*skip\S*(.*)/is.exec(bodyOf(plan));
  return match ? unescapeField(match[1]) : undefined;
}
