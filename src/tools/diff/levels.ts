// A program or file is one case in a run where it is skipped or cannot start, and a suite in a run where it
// works. This pairs the one with the other, so that neither is called gone.

import { isFailure } from '../../shared/events';
import type { StoredResult } from './load';
import type { Pair } from './match';

/** The full names that the suites around a case may have. */
function enclosingNames({ file, fullName }: StoredResult): string[] {
  const names = [...fullName.matchAll(/[.:]/g)].map(({ index }) => fullName.slice(0, index));
  return file && file !== fullName ? [file, ...names] : names;
}

/** For each of `names` that is a suite in the new run, the case that speaks for it: its worst. */
function suitesAmong(names: Set<string>, pairs: Pair[]): Map<string, StoredResult> {
  const rank = ({ status }: StoredResult) => (isFailure(status) ? 2 : status === 'skip' ? 0 : 1);
  const worst = new Map<string, StoredResult>();
  for (const { after } of pairs) {
    if (!after) continue;
    for (const name of enclosingNames(after).filter((each) => names.has(each))) {
      const known = worst.get(name);
      if (!known || rank(after) > rank(known)) worst.set(name, after);
    }
  }
  return worst;
}

export function matchAcrossLevels(pairs: Pair[]): Pair[] {
  const lost = pairs.flatMap(({ before, after }) => (before && !after ? [before] : []));
  if (lost.length === 0) return pairs;
  const suites = suitesAmong(
    new Set(lost.filter(({ status }) => status !== 'pass').map(({ fullName }) => fullName)),
    pairs,
  );
  const skipped = new Map<string, StoredResult>();
  for (const { before, after } of pairs)
    if (!before && after?.status === 'skip') skipped.set(after.fullName, after);

  const used = new Set<StoredResult | undefined>();
  const matched = pairs.map((pair): Pair => {
    const { before } = pair;
    if (!before || pair.after) return pair;
    const worst = suites.get(before.fullName);
    if (worst) {
      const status = isFailure(worst.status) ? 'fail' : worst.status === 'skip' ? 'skip' : 'pass';
      return { before, after: { ...before, status, reason: '' } };
    }
    const skip = enclosingNames(before)
      .map((name) => skipped.get(name))
      .find(Boolean);
    if (!skip) return pair;
    used.add(skip);
    return { before, after: { ...before, status: 'skip', reason: skip.reason } };
  });
  return matched.filter(({ after }) => !used.has(after));
}
