// `cases.jsonl`: the lines that each case reached. docs/guides/coverage.md describes the format.

import { isRecord } from '../../shared/util/is-record';
import { readTextFile } from '../../shared/util/text-file';
import { UserError } from '../../shared/util/user-error';
import type { CoveredCase } from './gather';
import { type LineCoverage, sortedLines } from './lines';

export const RECORDS_FILE = 'cases.jsonl';
const FORMAT = 'ktest-coverage';
const VERSION = 1;

/** Line numbers in order, by path. */
export type Lines = Record<string, number[]>;

export interface Records {
  tree: string;
  /** All that could have been reached. */
  lines: Lines;
  cases: (CoveredCase & { lines: Lines })[];
}

export function recordsOf(files: LineCoverage, cases: CoveredCase[], tree: string): Records {
  const records: Records = { tree, lines: {}, cases: cases.map((each) => ({ ...each, lines: {} })) };
  for (const [path, file] of files) {
    records.lines[path] = sortedLines(file);
    for (const line of records.lines[path]) {
      for (const index of file.lines.get(line) ?? []) {
        const { lines } = records.cases[index];
        lines[path] ??= [];
        lines[path].push(line);
      }
    }
  }
  return records;
}

export function recordsText({ tree, lines, cases }: Records): string {
  const header = { format: FORMAT, version: VERSION, tree, cases: cases.length, lines };
  return [header, ...cases].map((each) => `${JSON.stringify(each)}\n`).join('');
}

const isLines = (value: unknown): boolean =>
  isRecord(value) &&
  Object.values(value).every((lines) => Array.isArray(lines) && lines.every(Number.isInteger));

function parseObject(text: string): Record<string, unknown> {
  try {
    const value = JSON.parse(text);
    return isRecord(value) ? value : {};
  } catch {
    return {};
  }
}

export function parseRecords(text: string, path: string): Records {
  const rows = text
    .split(/\r\n?|\n/)
    .flatMap((row, index) => (row.trim() ? { at: index + 1, value: parseObject(row) } : []));
  const header = rows.shift()?.value ?? {};
  if (header.format !== FORMAT) throw new UserError(`${path} is not what --coverage writes`);
  if (header.version !== VERSION)
    throw new UserError(
      `${path} has version ${JSON.stringify(header.version)}, and this ktest reads version ${VERSION}`,
    );
  if (typeof header.tree !== 'string' || !isLines(header.lines))
    throw new UserError(`${path}: its first line is damaged`);
  const bad = rows.find(({ value }) => typeof value.fullName !== 'string' || !isLines(value.lines));
  if (bad) throw new UserError(`${path}:${bad.at}: not the record of a case`);
  if (rows.length !== header.cases)
    throw new UserError(`${path} has ${rows.length} of its ${header.cases} cases`);
  return {
    tree: header.tree,
    lines: header.lines,
    cases: rows.map(({ value }) => value),
  } as unknown as Records;
}

export const readRecords = (path: string): Records => parseRecords(readTextFile(path), path);
