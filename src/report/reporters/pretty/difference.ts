// Lays out how two strings or two structs differ.

import type { Difference } from '../../../shared/difference';
import { clip, oneLine } from '../../../shared/text';
import type { Colours } from './colours';

type Of<Kind> = Extract<Difference, { kind: Kind }>;

const CONTEXT_LINES = 3;
const MOST_LINES = 60;
const WIDEST = 160;
const ESCAPES: Record<string, string> = { '\r': '\\r', '\t': '\\t' };

/** What a terminal would not show may be the whole difference. */
function spelled(line: string): string {
  const escaped = line.replace(
    /[^\S ]|[\p{Cf}\p{Cs}\x85]/gu,
    (char) => ESCAPES[char] ?? `\\u{${char.codePointAt(0)?.toString(16)}}`,
  );
  return oneLine(escaped).replace(/(?<! ) +$/, (spaces) => '\\x20'.repeat(spaces.length));
}

/** Where a line that is too wide should start, so that its difference from `other` shows. */
function startOfInterest(line: string, other = ''): number {
  let common = 0;
  while (common < line.length && line[common] === other[common]) common++;
  return common < WIDEST - 20 ? 0 : common - WIDEST / 4;
}

/** The line on the other side that `lines[index]` replaces, or is replaced by. */
function counterpart(lines: string[], index: number): string | undefined {
  const sign = lines[index][0];
  if (sign === ' ') return;
  const first = lines.findLastIndex((line, at) => at < index && line[0] === ' ') + 1;
  const end = lines.findIndex((line, at) => at > index && line[0] === ' ');
  const change = lines.slice(first, end < 0 ? undefined : end);
  const position = change.slice(0, index - first).filter((line) => line[0] === sign).length;
  return change.filter((line) => line[0] === (sign === '-' ? '+' : '-'))[position]?.slice(1);
}

function textLines({ expected, seen, firstLine, isCut }: Of<'text'>, paint: Colours): string[] {
  const { structuredPatch } = require('diff') as typeof import('diff');
  // The mark for a missing final newline matters only where one side has it.
  const end = expected.endsWith('\n') || seen.endsWith('\n') ? '' : '\n';
  const { hunks } = structuredPatch('', '', expected + end, seen + end, '', '', { context: CONTEXT_LINES });
  const rows = hunks.flatMap(({ oldStart, lines }) => [
    () => paint.dim(`@@ line ${oldStart + firstLine - 1}`),
    ...lines.map((line, index) => () => {
      const [sign, text] = [line[0], line.slice(1)];
      if (sign === '\\') return paint.dim('\\ no newline at the end');
      const start = startOfInterest(text, counterpart(lines, index));
      const shown = `${sign} ${start ? '...' : ''}${spelled(clip(text.slice(start), WIDEST))}`;
      return paint[sign === '-' ? 'expected' : sign === '+' ? 'seen' : 'dim'](shown);
    }),
  ]);
  return [
    `${paint.expected('- expected')}  ${paint.seen('+ seen')}`,
    ...rows.slice(0, MOST_LINES).map((row) => row()),
    ...(isCut || rows.length > MOST_LINES ? [paint.dim('... the rest is not shown')] : []),
  ];
}

function fieldLines({ fields, unlisted }: Of<'fields'>, paint: Colours): string[] {
  const rows = [{ name: 'field', expected: 'expected', seen: 'seen' }, ...fields].map(
    ({ name, expected, seen }) => [name, expected, seen].map((cell) => oneLine(clip(cell, WIDEST))),
  );
  const widths = [0, 1].map((column) => Math.max(...rows.map((row) => row[column].length)));
  const [heading, ...body] = rows.map((row) => row.map((cell, column) => cell.padEnd(widths[column] ?? 0)));
  return [
    paint.dim(heading.join('  ')),
    ...body.map(([name, expected, seen]) => `${name}  ${paint.expected(expected)}  ${paint.seen(seen)}`),
    ...(unlisted ? [paint.dim(`... and ${unlisted} more`)] : []),
  ];
}

export function differenceLines(difference: Difference, paint: Colours): string[] {
  return difference.kind === 'text' ? textLines(difference, paint) : fieldLines(difference, paint);
}
