// The lines of source around a failure, with a mark under its column.

import type { SourceLocation } from '../../../shared/events';
import { clip, oneLine } from '../../../shared/text';
import { isFile } from '../../../shared/util/files';
import { readTextFile } from '../../../shared/util/text-file';
import type { Colours } from './colours';

const [BEFORE, AFTER] = [2, 1];
const WIDEST = 200;

/** Empty where the file is not here, or is no longer the one that ran. */
function linesOf({ file, line, source }: SourceLocation): string[] {
  try {
    const lines = isFile(file) ? readTextFile(file).split(/\r\n|[\r\n\u2028\u2029]/) : [];
    return source && lines[line - 1]?.startsWith(source) ? lines : [];
  } catch {
    return [];
  }
}

export function codeFrame(location: SourceLocation, paint: Colours): string[] {
  const { line, column, source } = location;
  if (!source) return [];
  const shown = (text: string) => oneLine(clip(text.replaceAll('\t', '  ').trimEnd(), WIDEST));
  const lines = linesOf(location);
  if (lines.length === 0) return [`  ${paint.dim(`${line} |`)} ${shown(source.trim())}`];
  const gutter = (label: string | number) => `${String(label).padStart(String(line + AFTER).length)} |`;
  const indent = source.slice(0, column - 1).replaceAll('\t', '  ').length;
  const first = Math.max(1, line - BEFORE);
  return lines.slice(first - 1, line + AFTER).flatMap((text, at) => {
    if (first + at !== line)
      return text.trim() || first + at < line
        ? paint.dim(`  ${gutter(first + at)} ${shown(text)}`.trimEnd())
        : [];
    const mark =
      indent < WIDEST ? [`  ${paint.dim(gutter(''))} ${' '.repeat(indent)}${paint.fail('^')}`] : [];
    return [`${paint.fail('>')} ${paint.dim(gutter(line))} ${shown(text)}`, ...mark];
  });
}
