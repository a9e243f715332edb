// Lays out a case's log: failures with their source line and a coloured hexdump, and the rest behind a bar.

import type { LogEvent, SourceLocation } from '../../results/events';
import { clip, LINE_BREAK, oneLine, visible } from '../text';
import type { Colours } from './colours';
import type { ExcerptItem } from './excerpt';

const MOST_LINES = 200;
const HEXDUMP_ROW = /^(\s*[0-9a-f]{4,}:)((?:\s+(?:[0-9a-f]{2}|<[0-9a-f]{2}>))+.*)$/;

const leftOut = (lines: number) => `... ${lines} more ${lines === 1 ? 'line' : 'lines'}`;

function safeLines(text: string): string[] {
  const lines = text.split(LINE_BREAK);
  const hidden = lines.length - MOST_LINES;
  if (hidden > 1) lines.splice(MOST_LINES / 2, hidden, leftOut(hidden));
  return lines.map((line) => visible(clip(line)));
}

/** The first run of rows is the expected side, and the next the seen one. */
function paintHexdump(lines: string[], paint: Colours): string[] {
  let sides = 0;
  let afterHeading = true;
  return lines.map((line) => {
    const row = HEXDUMP_ROW.exec(line);
    if (!row) {
      afterHeading ||= line.endsWith(':');
      return line;
    }
    if (afterHeading) sides++;
    afterHeading = false;
    return paint.dim(row[1]) + row[2].replace(/<[0-9a-f]{2}>/g, sides % 2 ? paint.expected : paint.seen);
  });
}

function sourceLines({ line, source }: SourceLocation, paint: Colours): string[] {
  return source ? [`  ${paint.dim(`${line} |`)} ${oneLine(clip(source.trim(), 200))}`] : [];
}

function eventLines({ kind, text, location }: LogEvent, paint: Colours): string[] {
  const lines = safeLines(text);
  if (kind === 'output') return paintHexdump(lines, paint).map((line) => `${paint.dim('|')} ${line}`);
  const [first, ...rest] = lines;
  const place = location ? `${paint.dim(`${oneLine(location.file)}:${location.line}:`)} ` : '';
  return [
    place + (kind === 'failure' ? paint.bold(first) : first),
    ...(location && kind === 'failure' ? sourceLines(location, paint) : []),
    ...paintHexdump(rest, paint).map((line) => `  ${line}`),
  ];
}

export function logLines(items: ExcerptItem[], paint: Colours): string[] {
  return items.flatMap((item) =>
    typeof item === 'number' ? [paint.dim(leftOut(item))] : eventLines(item, paint),
  );
}
