// Pairs each case of one run with the same case of another, whatever format each run was stored in.

import { posix } from 'node:path';
import { escapeField } from '../../shared/tap-text';
import { groupBy } from '../../shared/util/group-by';
import type { StoredResult } from './load';

/** At least one side is there. */
export interface Pair {
  before?: StoredResult;
  after?: StoredResult;
}

type Key = (result: StoredResult) => string | undefined;

/** A name as it survives a result line, so that JSON and TAP agree on it. */
const asWritten = (name: string) => escapeField(name).trim();

function nameInFile({ file, fullName }: StoredResult): string {
  return asWritten(file && fullName.startsWith(`${file}:`) ? fullName.slice(file.length + 1) : fullName);
}

const inFile: Key = (result) => `${asWritten(posix.normalize(result.file))}\n${nameInFile(result)}`;
const inRun: Key = ({ fullName }) => asWritten(fullName);
const withFile: Key = (result) => (result.file ? nameInFile(result) : undefined);
const withoutFile: Key = (result) => (result.file ? undefined : nameInFile(result));

/** The surest keys come first. The last two serve the TAP of one file, which does not name the file. */
const PASSES: [before: Key, after: Key][] = [
  [inFile, inFile],
  [inRun, inRun],
  [withFile, withoutFile],
  [withoutFile, withFile],
];

export function matchCases(before: StoredResult[], after: StoredResult[]): Pair[] {
  const oldLeft = new Set(before);
  const newLeft = new Set(after);
  const partners = new Map<StoredResult, StoredResult>();

  function pairInOrder(olds: StoredResult[], news: StoredResult[]): void {
    news.slice(0, olds.length).forEach((result, at) => {
      partners.set(result, olds[at]);
      oldLeft.delete(olds[at]);
      newLeft.delete(result);
    });
  }

  /** Where a name's count changed, order says little, so cases that kept their status pair first. */
  function pairNamesakes(olds: StoredResult[], news: StoredResult[]): void {
    if (olds.length !== news.length) {
      const byStatus = groupBy(olds, ({ status }) => status);
      for (const [status, same] of groupBy(news, ({ status }) => status)) {
        pairInOrder(byStatus.get(status) ?? [], same);
      }
    }
    pairInOrder(
      olds.filter((result) => oldLeft.has(result)),
      news.filter((result) => newLeft.has(result)),
    );
  }

  for (const [oldKey, newKey] of PASSES) {
    const olds = groupBy(oldLeft, oldKey);
    for (const [key, news] of groupBy(newLeft, newKey))
      if (key !== undefined) pairNamesakes(olds.get(key) ?? [], news);
  }
  return [
    ...after.map((result) => ({ before: partners.get(result), after: result })),
    ...[...oldLeft].map((result) => ({ before: result })),
  ];
}
