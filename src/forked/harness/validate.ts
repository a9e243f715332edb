// Checks declarations at run time, since nothing type-checks a file before it runs and a misspelt option
// would be ignored in silence.

import { inspect, types } from 'node:util';
import { isRecord } from '../../shared/util/is-record';

/** Says what was wanted when `value` will not do. */
export type Rule = (value: unknown) => string | undefined;
export interface Rules {
  [option: string]: Rule | Rules;
}

export const rule =
  (wanted: string, accepts: (value: unknown) => boolean): Rule =>
  (value) =>
    accepts(value) ? undefined : wanted;

export const nonEmptyText = rule(
  'a non-empty string',
  (value) => typeof value === 'string' && value.trim() !== '',
);
export const text = rule('a string', (value) => typeof value === 'string');
// Calling a generator runs none of it.
export const runnable = rule(
  'a function (not a generator)',
  (value) => typeof value === 'function' && !types.isGeneratorFunction(value),
);

export function valueProblem(what: string, value: unknown, check: Rule): string | undefined {
  const wanted = check(value);
  return wanted && `${what} must be ${wanted}, not ${inspect(value, { breakLength: Infinity })}`;
}

export function optionsProblem(options: unknown, rules: Rules, what = 'options'): string | undefined {
  if (!isRecord(options)) return valueProblem(what, options, () => 'an object');
  for (const [key, value] of Object.entries(options)) {
    if (!Object.hasOwn(rules, key))
      return `unknown key '${key}' in ${what} (known: ${Object.keys(rules).join(', ')})`;
    if (value === undefined) continue;
    const check = rules[key];
    const problem =
      typeof check === 'function' ? valueProblem(key, value, check) : optionsProblem(value, check, key);
    if (problem) return problem;
  }
}
