// The C harness's filters: -t -T -f -F -v -V -r, where the first match wins.

import type { CaseId } from '../../shared/events';
import { escapeField } from '../../shared/tap-text';
import { didYouMean } from '../../shared/util/did-you-mean';
import { globMatcher } from '../../shared/util/glob';
import type { PlannedCase } from './discover';

export interface NameFilter {
  flag: string;
  value: string;
}

type Predicate = (planned: PlannedCase) => boolean;

const PARTS: Record<string, 'test' | 'fixture' | 'variant'> = { t: 'test', f: 'fixture', v: 'variant' };

/** A case answers to its name with or without its file, also as a result line spells it. */
export function namesOf({ name, file, fullName }: CaseId): string[] {
  return [name, `${file}:${name}`, fullName].flatMap((each) => [each, escapeField(each)]);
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

/** A hint for the first filter that includes no case, if a name comes close to it. */
export function misspelling(filters: NameFilter[], all: PlannedCase[]): string {
  const idle = filters.find((filter) => /[a-z]/.test(filter.flag) && !all.some(matcher(filter, all)));
  if (!idle) return '';
  const { flag, value } = idle;
  const names = all.flatMap(({ id, declared }) =>
    flag === 'r' ? namesOf(id) : (declared?.[PARTS[flag]] ?? []),
  );
  const whole = flag === 'r' && names.find((name) => name.endsWith(`.${value}`));
  return whole ? `; did you mean '${whole}'?` : didYouMean(value, names);
}
