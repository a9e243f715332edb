// The C harness's filters: -t -T -f -F -v -V -r, where the first match wins.

import type { CaseId } from '../../shared/events';
import { escapeField } from '../../shared/tap-text';
import { globMatcher } from '../../shared/util/glob';
import type { PlannedCase } from './discover';

export interface NameFilter {
  flag: string;
  value: string;
}

type Predicate = (planned: PlannedCase) => boolean;

const PARTS: Record<string, 'test' | 'fixture' | 'variant'> = { t: 'test', f: 'fixture', v: 'variant' };

/** A case answers to its name with or without its file, also as a result line spells it. */
export function namesOf({ name, file }: CaseId): string[] {
  return [name, `${file}:${name}`].flatMap((each) => [each, escapeField(each)]);
}

function matcher({ flag, value }: NameFilter, all: PlannedCase[]): Predicate {
  if (flag !== 'r') return ({ declared }) => declared?.[PARTS[flag.toLowerCase()]] === value;
  // A name that holds glob characters selects only itself.
  const isExact: Predicate = ({ id }) => namesOf(id).includes(value);
  const matches = globMatcher(value);
  return all.some(isExact) ? isExact : ({ id }) => namesOf(id).some(matches);
}

export function nameFilter(filters: NameFilter[], all: PlannedCase[]): Predicate {
  const rules = filters.map((filter) => ({
    matches: matcher(filter, all),
    includes: filter.flag === filter.flag.toLowerCase(),
  }));
  const otherwise = !rules.some(({ includes }) => includes);
  return (planned) => rules.find(({ matches }) => matches(planned))?.includes ?? otherwise;
}
