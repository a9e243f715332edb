// Coverage by source line, and as lcov's tracefile.

import { resolve } from 'node:path';
import type { Place } from '../symbols/binary';
import type { Covered } from './gather';

/** The indices of the cases that reached something. */
type Cases = Set<number>;

export interface FileCoverage {
  /** The lines that have a site, or a call that was inlined with one. */
  lines: Map<number, Cases | undefined>;
  functions: Map<string, { line: number; cases: Cases }>;
}

/** By path from the top of the tree, in order. */
export type LineCoverage = Map<string, FileCoverage>;

export function byLine(parts: Covered[], relative: (file: string) => string): LineCoverage {
  const files: LineCoverage = new Map();
  const fileOf = ({ file }: Place): FileCoverage => {
    if (!files.has(file)) files.set(file, { lines: new Map(), functions: new Map() });
    return files.get(file) as FileCoverage;
  };
  for (const { binary, hits, places } of parts) {
    for (const [site, chain] of places) {
      const cases = hits.get(site) ?? [];
      for (const place of chain) {
        const { lines } = fileOf(place);
        const reached = lines.get(place.line) ?? (cases.length > 0 ? new Set<number>() : undefined);
        for (const index of cases) reached?.add(index);
        lines.set(place.line, reached);
      }
      const outermost = chain.at(-1);
      // The compiler's copies and parts of a function have suffixes.
      const name = binary.symbolAt(site)?.name.split('.')[0];
      if (!outermost || !name) continue;
      const { functions } = fileOf(outermost);
      const known = functions.get(name) ?? { line: outermost.line, cases: new Set<number>() };
      known.line = Math.min(known.line, outermost.line);
      for (const index of cases) known.cases.add(index);
      functions.set(name, known);
    }
  }
  const named = Array.from(files, ([file, coverage]) => [relative(file), coverage] as const);
  return new Map(named.sort(([a], [b]) => (a < b ? -1 : 1)));
}

export const sortedLines = ({ lines }: FileCoverage): number[] => [...lines.keys()].sort((a, b) => a - b);

export const countReached = ({ lines }: FileCoverage): number => [...lines.values()].filter(Boolean).length;

/** A count is of the cases that reached a line, not of the times that it ran. */
export function lcovText(files: LineCoverage, tree: string): string {
  const record = ([path, file]: [string, FileCoverage]) => {
    const functions = [...file.functions];
    return [
      'TN:',
      `SF:${resolve(tree, path)}`,
      ...functions.map(([name, { line }]) => `FN:${line},${name}`),
      ...functions.map(([name, { cases }]) => `FNDA:${cases.size},${name}`),
      `FNF:${functions.length}`,
      `FNH:${functions.filter(([, { cases }]) => cases.size > 0).length}`,
      ...sortedLines(file).map((line) => `DA:${line},${file.lines.get(line)?.size ?? 0}`),
      `LF:${file.lines.size}`,
      `LH:${countReached(file)}`,
      'end_of_record\n',
    ].join('\n');
  };
  return Array.from(files, record).join('');
}
