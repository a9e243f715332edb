// Finds each listed case's result among those of a run, which may have been made in another folder.

import { existsSync } from 'node:fs';
import { normalize, resolve } from 'node:path';
import type { Status } from '../../shared/events';
import type { ListedCase } from '../../shared/metadata';
import { escapeField } from '../../shared/tap-text';
import { groupBy } from '../../shared/util/group-by';
import type { StoredResult } from '../diff/stored-run';

/** Of several results for one case, the last in this order stands. */
const GRAVITY: Status[] = ['skip', 'pass', 'xpass', 'xfail', 'missing', 'error', 'fail'];

/** A name as it survives a result line. */
const asWritten = (name: string) => escapeField(name).trim();

function oneEndsWithOther(a: string, b: string): boolean {
  const [x, y] = [a, b].map((path) => `/${normalize(path).replace(/^(?:\.\.\/|\/)+/, '')}`);
  return x.endsWith(y) || y.endsWith(x);
}

/** Maps a path of the results to a listed one: the same file, or else the only one with the same ending. */
function pairFiles(reported: string[], listed: string[]): Map<string, string> {
  const byPlace = new Map(listed.map((file) => [resolve(file), file]));
  const pairs = new Map<string, string>();
  const elsewhere: string[] = [];
  for (const file of reported) {
    const same = byPlace.get(resolve(file));
    if (same) pairs.set(file, same);
    else if (!existsSync(file)) elsewhere.push(file);
  }
  for (const file of elsewhere) {
    const [partner, ...others] = listed.filter((each) => oneEndsWithOther(each, file));
    if (!partner || others.length) continue;
    if (elsewhere.filter((each) => oneEndsWithOther(each, partner)).length === 1) pairs.set(file, partner);
  }
  return pairs;
}

/** `unmatched` holds the results that fit no listed case, or more than one. */
export function matchResults(cases: ListedCase[], results: StoredResult[]) {
  const byFile = groupBy(cases, ({ file }) => file);
  const byName = groupBy(cases, ({ name }) => asWritten(name));
  const byFileAndName = groupBy(cases, ({ file, name }) => `${file}\n${asWritten(name)}`);
  const files = pairFiles([...new Set(results.map(({ file }) => file))].filter(Boolean), [...byFile.keys()]);

  function casesOf({ file, name }: StoredResult): ListedCase[] | undefined {
    if (!file) {
      // The TAP of a single file does not name the file.
      const namesakes = byName.get(asWritten(name));
      return namesakes?.length === 1 ? namesakes : undefined;
    }
    const listedFile = files.get(file);
    if (!listedFile) return undefined;
    // A file that was skipped or did not load has one result, under its own name.
    return name === file ? byFile.get(listedFile) : byFileAndName.get(`${listedFile}\n${asWritten(name)}`);
  }

  const resultOfCase = new Map<ListedCase, StoredResult>();
  const unmatched: StoredResult[] = [];
  for (const result of results) {
    const matches = casesOf(result);
    if (!matches) unmatched.push(result);
    for (const listed of matches ?? []) {
      const earlier = resultOfCase.get(listed);
      if (!earlier || GRAVITY.indexOf(result.status) > GRAVITY.indexOf(earlier.status))
        resultOfCase.set(listed, result);
    }
  }
  return { resultOfCase, unmatched };
}
