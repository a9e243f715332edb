// Pairs each case of one run with the same case of another, whatever format each run was stored in.

import { posix } from 'node:path';
import { escapeField } from '../../shared/tap-text';
import { groupBy } from '../../shared/util/group-by';
import { NameIndex } from '../../shared/util/name-index';
import type { StoredResult, StoredRun } from './stored-run';

type Key = (result: StoredResult) => string | undefined;

/** A name as it survives a result line, so that JSON and TAP agree on it. */
const asWritten = (name: string) => escapeField(name).trim();

function nameInFile({ file, fullName }: StoredResult): string {
  return asWritten(file && fullName.startsWith(`${file}:`) ? fullName.slice(file.length + 1) : fullName);
}

const inFile: Key = (result) =>
  `${result.file && asWritten(posix.normalize(result.file))}\n${nameInFile(result)}`;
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

export const NONE = -1;

/** For each case of a run, the place of its partner in the other, or `NONE`. */
export interface Partners {
  ofOld: Int32Array;
  ofNew: Int32Array;
}

/** The unpaired cases of a run by the number of their key, as linked lists. */
function grouped(
  run: StoredRun,
  partners: Int32Array,
  groups: number,
  groupOf: (result: StoredResult) => number,
) {
  const [lasts, earlier] = [new Int32Array(groups).fill(NONE), new Int32Array(run.length)];
  for (let index = 0; index < run.length; index++) {
    const group = partners[index] === NONE ? groupOf(run.at(index)) : NONE;
    if (group === NONE) continue;
    earlier[index] = lasts[group];
    lasts[group] = index;
  }
  return (group: number): number[] => {
    const members = [];
    for (let index = lasts[group]; index !== NONE; index = earlier[index]) members.push(index);
    return members.reverse();
  };
}

export function matchCases(before: StoredRun, after: StoredRun): Partners {
  const [ofOld, ofNew] = [before, after].map(({ length }) => new Int32Array(length).fill(NONE));

  function pairInOrder(olds: number[], news: number[]): void {
    for (let at = 0; at < Math.min(olds.length, news.length); at++) {
      ofOld[olds[at]] = news[at];
      ofNew[news[at]] = olds[at];
    }
  }

  /** Where a name's count changed, order says little, so cases that kept their status pair first. */
  function pairNamesakes(olds: number[], news: number[]): void {
    if (olds.length === news.length) {
      pairInOrder(olds, news);
      return;
    }
    const byStatus = groupBy(olds, (index) => before.statusAt(index));
    for (const [status, same] of groupBy(news, (index) => after.statusAt(index)))
      pairInOrder(byStatus.get(status) ?? [], same);
    pairInOrder(
      olds.filter((index) => ofOld[index] === NONE),
      news.filter((index) => ofNew[index] === NONE),
    );
  }

  for (const [oldKey, newKey] of PASSES) {
    if (!ofOld.includes(NONE) || !ofNew.includes(NONE)) break;
    const keys = new NameIndex();
    const numberOf = (key: string | undefined, how: 'add' | 'find') =>
      key === undefined ? NONE : keys[how](key);
    const olds = grouped(before, ofOld, before.length, (result) => numberOf(oldKey(result), 'add'));
    const news = grouped(after, ofNew, keys.size, (result) => numberOf(newKey(result), 'find'));
    for (let group = 0; group < keys.size; group++) pairNamesakes(olds(group), news(group));
  }
  return { ofOld, ofNew };
}
