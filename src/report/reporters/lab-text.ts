// What the reporters for labs share: three outcomes, names that stay apart, and logs that read as no result.

import { isFailure, type Status } from '../../shared/events';
import { continuedLines } from '../../shared/text';
import { NameIndex } from '../../shared/util/name-index';
import type { JsonCase } from '../json-format';

export function outcome(status: Status): 'pass' | 'fail' | 'skip' {
  if (isFailure(status)) return 'fail';
  return status === 'skip' ? 'skip' : 'pass';
}

/** Numbers the repeats of a name. A lab keeps one result for each name, so a pass could replace a failure. */
export function distinctNames(): (name: string) => string {
  const taken = new NameIndex();
  /** The last suffix of each name that has come again. */
  const suffixes = new Map<number, number>();
  return (wanted) => {
    const base = wanted || 'unnamed';
    const known = taken.size;
    const number = taken.add(base);
    if (number === known) return base;
    let count = suffixes.get(number) ?? 1;
    while (taken.add(`${base}_${++count}`) < known);
    suffixes.set(number, count);
    return `${base}_${count}`;
  };
}

/** LAVA obeys a signal wherever it stands in a line, and it often carries ptest's output too. */
export function withoutSignals(text: string): string {
  return text.replaceAll('<LAVA_', '\\x3cLAVA_');
}

/** The log of a case that failed and the reason of any, as comment lines. */
export function explanation({ status, reason, log }: JsonCase): string {
  const text = (isFailure(status) ? log : '') + (reason && `${status}: ${reason}\n`);
  return text && `# | ${continuedLines(withoutSignals(text.slice(0, -1)), '# | ')}\n`;
}
