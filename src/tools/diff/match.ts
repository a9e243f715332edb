// Pairs each case of one run with the same case of another, whatever format each run was stored in.

import { posix } from 'node:path';
import { escapeField } from '../../shared/tap-text';
import type { Outcome } from './load';

/** At least one side is there. */
export interface Pair {
  before?: Outcome;
  after?: Outcome;
}

type Key = (outcome: Outcome) => string | undefined;

/** A name as it survives a result line, so that JSON and TAP agree on it. */
const asWritten = (name: string) => escapeField(name).trim();

function nameInFile({ file, fullName }: Outcome): string {
  return asWritten(file && fullName.startsWith(`${file}:`) ? fullName.slice(file.length + 1) : fullName);
}

const inFile: Key = (outcome) => `${asWritten(posix.normalize(outcome.file))}\n${nameInFile(outcome)}`;
const inRun: Key = ({ fullName }) => asWritten(fullName);
const withFile: Key = (outcome) => (outcome.file ? nameInFile(outcome) : undefined);
const withoutFile: Key = (outcome) => (outcome.file ? undefined : nameInFile(outcome));

/** The surest keys come first. The last two serve the TAP of one file, which does not name the file. */
const PASSES: [before: Key, after: Key][] = [
  [inFile, inFile],
  [inRun, inRun],
  [withFile, withoutFile],
  [withoutFile, withFile],
];

function groupBy(outcomes: Iterable<Outcome>, keyOf: Key): Map<string, Outcome[]> {
  const groups = new Map<string, Outcome[]>();
  for (const outcome of outcomes) {
    const key = keyOf(outcome);
    if (key === undefined) continue;
    const group = groups.get(key);
    if (group) group.push(outcome);
    else groups.set(key, [outcome]);
  }
  return groups;
}

export function matchCases(before: Outcome[], after: Outcome[]): Pair[] {
  const oldLeft = new Set(before);
  const newLeft = new Set(after);
  const partners = new Map<Outcome, Outcome>();

  function pairInOrder(olds: Outcome[], news: Outcome[]): void {
    news.slice(0, olds.length).forEach((outcome, at) => {
      partners.set(outcome, olds[at]);
      oldLeft.delete(olds[at]);
      newLeft.delete(outcome);
    });
  }

  /** Where a name's count changed, order says little, so cases that kept their status pair first. */
  function pairNamesakes(olds: Outcome[], news: Outcome[]): void {
    if (olds.length !== news.length) {
      const byStatus = groupBy(olds, ({ status }) => status);
      for (const [status, same] of groupBy(news, ({ status }) => status)) {
        pairInOrder(byStatus.get(status) ?? [], same);
      }
    }
    pairInOrder(
      olds.filter((outcome) => oldLeft.has(outcome)),
      news.filter((outcome) => newLeft.has(outcome)),
    );
  }

  for (const [oldKey, newKey] of PASSES) {
    const olds = groupBy(oldLeft, oldKey);
    for (const [key, news] of groupBy(newLeft, newKey)) pairNamesakes(olds.get(key) ?? [], news);
  }
  return [
    ...after.map((outcome) => ({ before: partners.get(outcome), after: outcome })),
    ...[...oldLeft].map((outcome) => ({ before: outcome })),
  ];
}
