// Lays out a case's log: failures with a code frame and a coloured hexdump, and the rest behind a bar.

import { clip, LINE_BREAK, oneLine, visible } from '../../../shared/text';
import { codeFrame } from './code-frame';
import type { Colours } from './colours';
import { differenceLines } from './difference';
import type { ExcerptItem } from './excerpt';

const MOST_LINES = 200;
/** KUnit's rows have no offset. */
const HEXDUMP_ROW = /^(\s*[0-9a-f]{4,}:)?(\s+(?:[0-9a-f]{2}(?: |$)|<[0-9a-f]{2}>).*)$/;

const leftOut = (lines: number) => `... ${lines} more ${lines === 1 ? 'line' : 'lines'}`;

function safeLines(text: string): string[] {
  const lines = text.split(LINE_BREAK);
  const hidden = lines.length - MOST_LINES;
  if (hidden > 1) lines.splice(MOST_LINES / 2, hidden, leftOut(hidden));
  return lines.map((line) => visible(clip(line)));
}

/** Paints lines in order. The first rows under a heading are the expected side, and the next the seen one. */
function hexdumpPainter(paint: Colours): (line: string) => string {
  let sides = 0;
  let afterHeading = true;
  return (line) => {
    const row = HEXDUMP_ROW.exec(line);
    if (!row) {
      afterHeading ||= /(?::|==)$/.test(line);
      return line;
    }
    if (afterHeading) sides++;
    afterHeading = false;
    const [, offset = '', bytes] = row;
    return paint.dim(offset) + bytes.replace(/<[0-9a-f]{2}>/g, sides % 2 ? paint.expected : paint.seen);
  };
}

export function logLines(items: ExcerptItem[], paint: Colours): string[] {
  // In a parsed log each row is an event of its own.
  let paintRow = hexdumpPainter(paint);
  return items.flatMap((item) => {
    if (typeof item === 'number') return paint.dim(leftOut(item));
    const { kind, text, location } = item;
    if (kind === 'output') return safeLines(text).map((line) => `${paint.dim('|')} ${paintRow(line)}`);
    if (kind === 'failure') paintRow = hexdumpPainter(paint);
    const [first, ...rest] = safeLines(text);
    const place = location ? `${paint.dim(`${oneLine(location.file)}:${location.line}:`)} ` : '';
    return [
      place + (kind === 'failure' ? paint.bold(first) : first),
      ...(location && kind === 'failure' ? codeFrame(location, paint) : []),
      ...(item.difference ? differenceLines(item.difference, paint).map((line) => `  ${line}`) : []),
      ...rest.map((line) => `  ${paintRow(line)}`),
    ];
  });
}
