// Sorts pairs of cases by what changed, and decides which changes are regressions.

import { isStandIn } from '../../report/parse/stand-ins';
import type { Status } from '../../shared/events';
import { isFailure } from '../../shared/events';
import { matchAcrossLevels } from './levels';
import { matchCases, NONE } from './match';
import type { StoredResult, StoredRun } from './stored-run';

/** In the order they are shown. */
export const KINDS = [
  'newFailures',
  'missing',
  'gone',
  'newlySkipped',
  'fixed',
  'changed',
  'added',
  'stillFailing',
] as const;

export type Kind = (typeof KINDS)[number];

/** At least one side is there. */
export interface Pair {
  before?: StoredResult;
  after?: StoredResult;
}

export interface Comparison {
  counts: Record<Kind, number>;
  pairsOf(kind: Kind): Iterable<Pair>;
  unchanged: number;
  /** The kinds that make the verdict a regression. Empty when the new run is clean. */
  regressions: Kind[];
  /** Why the comparison says less than it seems to. */
  doubts: string[];
}

export interface Policy {
  allowGone?: boolean;
  failOnSkip?: boolean;
}

function kindOf(was: Status | undefined, now: Status | undefined, name = ''): Kind | 'unchanged' | undefined {
  // A case that never reported has no result to lose, and often no name to match.
  const old = was === 'missing' ? undefined : was;
  if (!now) return old && (old === 'error' && isStandIn(name) ? 'fixed' : 'gone');
  if (now === 'missing') return 'missing';
  if (isFailure(now)) return old && isFailure(old) ? 'stillFailing' : 'newFailures';
  if (!old) return 'added';
  if (now === old) return 'unchanged';
  if (now === 'skip') return 'newlySkipped';
  if (now === 'xfail') return old === 'pass' || old === 'xpass' ? 'newFailures' : 'changed';
  return isFailure(old) || old === 'xfail' ? 'fixed' : 'changed';
}

export function compareRuns(before: StoredRun, after: StoredRun, policy: Policy): Comparison {
  const { ofOld, ofNew } = matchCases(before, after);
  const { successorOf, used } = matchAcrossLevels(before, after, { ofOld, ofNew });
  /** Each pair has a place: that of its new case, or after all those, that of its old one. */
  function pairAt(place: number): Pair {
    if (place < after.length)
      return { before: ofNew[place] === NONE ? undefined : before.at(ofNew[place]), after: after.at(place) };
    const lost = before.at(place - after.length);
    return { before: lost, after: successorOf(lost) };
  }

  const kinds = new Int8Array(after.length + before.length).fill(NONE);
  const counts = Object.fromEntries(KINDS.map((kind) => [kind, 0])) as Record<Kind, number>;
  let unchanged = 0;
  function sort(place: number, kind: ReturnType<typeof kindOf>): void {
    if (kind === 'unchanged') unchanged++;
    else if (kind) {
      kinds[place] = KINDS.indexOf(kind);
      counts[kind]++;
    }
  }
  ofOld.forEach((partner, index) => {
    const pair = partner === NONE && pairAt(after.length + index);
    if (pair) sort(after.length + index, kindOf(pair.before?.status, pair.after?.status, pair.before?.name));
  });
  ofNew.forEach((partner, index) => {
    if (!used.has(index))
      sort(index, kindOf(partner === NONE ? undefined : before.statusAt(partner), after.statusAt(index)));
  });
  function* pairsOf(kind: Kind): Iterable<Pair> {
    const wanted = KINDS.indexOf(kind);
    for (let at = kinds.indexOf(wanted); at >= 0; at = kinds.indexOf(wanted, at + 1)) yield pairAt(at);
  }

  const isAnyJudged = after.totals.error + after.totals.missing < after.length;
  const counted: Kind[] = ['newFailures', 'missing'];
  if (!policy.allowGone) counted.push('gone');
  if (policy.failOnSkip) counted.push('newlySkipped');
  if (!isAnyJudged) counted.push('stillFailing');

  const doubts: string[] = [];
  if (!isAnyJudged) doubts.push('No case of the new run gave a result.');
  else if (counts.missing) doubts.push('The new run was cut short.');
  if (before.totals.missing > 0) {
    doubts.push('The old run was cut short, so some cases have nothing to be compared with.');
  }
  return { counts, pairsOf, unchanged, doubts, regressions: counted.filter((kind) => counts[kind] > 0) };
}
