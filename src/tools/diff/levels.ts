// A program or file is one case in a run where it is skipped or cannot start, and a suite in a run where it
// works. This pairs the one with the other, so that neither is called gone.

import { isFailure } from '../../shared/events';
import { NONE, type Partners } from './match';
import type { StoredResult, StoredRun } from './stored-run';

/** The full names that the suites around a case may have. */
function enclosingNames({ file, fullName }: StoredResult): string[] {
  const names = [...fullName.matchAll(/[.:]/g)].map(({ index }) => fullName.slice(0, index));
  return file && file !== fullName ? [file, ...names] : names;
}

/** For each of `names` that is a suite in the new run, the case that speaks for it: its worst. */
function suitesAmong(names: Set<string>, run: StoredRun): Map<string, StoredResult> {
  const rank = ({ status }: StoredResult) => (isFailure(status) ? 2 : status === 'skip' ? 0 : 1);
  const worst = new Map<string, StoredResult>();
  for (const after of names.size > 0 ? run : []) {
    for (const name of enclosingNames(after).filter((each) => names.has(each))) {
      const known = worst.get(name);
      if (!known || rank(after) > rank(known)) worst.set(name, after);
    }
  }
  return worst;
}

/** `successorOf` tells what became of an old case that has no partner. It adds the new skips that it draws on to `used`. */
export function matchAcrossLevels(before: StoredRun, after: StoredRun, { ofOld, ofNew }: Partners) {
  const lostNames = new Set<string>();
  const skipped = new Map<string, number>();
  ofOld.forEach((partner, index) => {
    if (partner === NONE && before.statusAt(index) !== 'pass') lostNames.add(before.at(index).fullName);
  });
  ofNew.forEach((partner, index) => {
    if (partner === NONE && after.statusAt(index) === 'skip') skipped.set(after.at(index).fullName, index);
  });
  const suites = suitesAmong(lostNames, after);
  const used = new Set<number>();

  function successorOf(lost: StoredResult): StoredResult | undefined {
    const worst = suites.get(lost.fullName);
    if (worst) {
      const status = isFailure(worst.status) ? 'fail' : worst.status === 'skip' ? 'skip' : 'pass';
      return { ...lost, status, reason: '' };
    }
    const name = skipped.size > 0 ? enclosingNames(lost).find((each) => skipped.has(each)) : undefined;
    const skip = name === undefined ? undefined : skipped.get(name);
    if (skip === undefined) return;
    used.add(skip);
    return { ...lost, status: 'skip', reason: after.at(skip).reason };
  }
  return { successorOf, used };
}
