// Checks declarations at run time, since nothing type-checks a file before it runs and a misspelt option
// would be ignored in silence.

import { inspect, types } from 'node:util';
import { signalNumber } from '../util/signals';

/** Says what was wanted when `value` will not do. */
export type Rule = (value: unknown) => string | undefined;
export type Rules = Record<string, Rule>;

export const rule =
  (wanted: string, accepts: (value: unknown) => boolean): Rule =>
  (value) =>
    accepts(value) ? undefined : wanted;

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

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

export const variantRules: Rules = {};

const caseRules: Rules = {
  ...variantRules,
  timeout: rule('a number of seconds above 0', (value) => typeof value === 'number' && value > 0),
};

export const testRules: Rules = {
  ...caseRules,
  signal: rule("a signal's name or number", (value) => signalNumber(value) !== undefined),
  xfail: text,
};

export const fixtureRules: Rules = {
  ...caseRules,
  setup: runnable,
  teardown: runnable,
  teardownParent: runnable,
  suiteSetup: runnable,
  suiteTeardown: runnable,
};

export function valueProblem(what: string, value: unknown, check: Rule): string | undefined {
  const wanted = check(value);
  return wanted && `${what} must be ${wanted}, not ${inspect(value, { breakLength: Infinity })}`;
}

export function optionsProblem(options: unknown, rules: Rules): string | undefined {
  if (!isRecord(options)) return valueProblem('options', options, () => 'an object');
  for (const [key, value] of Object.entries(options)) {
    if (!Object.hasOwn(rules, key))
      return `unknown option '${key}' (known: ${Object.keys(rules).join(', ')})`;
    const problem = value === undefined ? undefined : valueProblem(key, value, rules[key]);
    if (problem) return problem;
  }
}
