// Sorts pairs of cases by what changed, and decides which changes are regressions.

import { isStandIn } from '../../report/parse/stand-ins';
import { isFailure } from '../../shared/events';
import { matchAcrossLevels } from './levels';
import type { StoredResult } from './load';
import { matchCases, type Pair } from './match';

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
export type Changes = Record<Kind, Pair[]>;

export interface Comparison {
  changes: Changes;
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

const wasJudged = ({ status }: StoredResult) => status !== 'error' && status !== 'missing';

function kindOf({ before, after }: Pair): Kind | 'unchanged' | undefined {
  // A case that never reported has no result to lose, and often no name to match.
  const old = before?.status === 'missing' ? undefined : before?.status;
  if (!after) return old && (old === 'error' && isStandIn(before?.name ?? '') ? 'fixed' : 'gone');
  const now = after.status;
  if (now === 'missing') return 'missing';
  if (isFailure(now)) return old && isFailure(old) ? 'stillFailing' : 'newFailures';
  if (!old) return 'added';
  if (now === old) return 'unchanged';
  if (now === 'skip') return 'newlySkipped';
  if (now === 'xfail') return old === 'pass' || old === 'xpass' ? 'newFailures' : 'changed';
  return isFailure(old) || old === 'xfail' ? 'fixed' : 'changed';
}

export function compareRuns(before: StoredResult[], after: StoredResult[], policy: Policy): Comparison {
  const changes = Object.fromEntries(KINDS.map((kind) => [kind, [] as Pair[]])) as Changes;
  let unchanged = 0;
  for (const pair of matchAcrossLevels(matchCases(before, after))) {
    const kind = kindOf(pair);
    if (kind === 'unchanged') unchanged++;
    else if (kind) changes[kind].push(pair);
  }

  const counted: Kind[] = ['newFailures', 'missing'];
  if (!policy.allowGone) counted.push('gone');
  if (policy.failOnSkip) counted.push('newlySkipped');
  if (!after.some(wasJudged)) counted.push('stillFailing');

  const doubts: string[] = [];
  if (!after.some(wasJudged)) doubts.push('No case of the new run gave a result.');
  else if (changes.missing.length) doubts.push('The new run was cut short.');
  if (before.some(({ status }) => status === 'missing')) {
    doubts.push('The old run was cut short, so some cases have nothing to be compared with.');
  }
  return { changes, unchanged, doubts, regressions: counted.filter((kind) => changes[kind].length > 0) };
}
