// The comparisons behind the checks on values. Each returns a mismatch, or nothing when the check holds.

import type { Mismatch } from '../../shared/protocol';
import { errnoName, lastCall } from '../sys/errno';
import { describeValue } from './wording';

export type Numeric = number | bigint;
type Comparison = (expected: unknown, seen: unknown) => Mismatch | undefined;

const isNumeric = (value: unknown): value is Numeric =>
  typeof value === 'number' || typeof value === 'bigint';

// `<=` and `>=` compare a number with a bigint exactly.
const relations = {
  '==': (a: Numeric, b: Numeric) => a <= b && a >= b,
  '!=': (a: Numeric, b: Numeric) => !(a <= b && a >= b),
  '<': (a: Numeric, b: Numeric) => a < b,
  '<=': (a: Numeric, b: Numeric) => a <= b,
  '>': (a: Numeric, b: Numeric) => a > b,
  '>=': (a: Numeric, b: Numeric) => a >= b,
};

// A promise is truthy and unequal to everything, so it would pass checks that its value fails.
const isPromise = (value: unknown): boolean => value instanceof Promise;

function mismatch(operands: unknown[], relation: string, remark?: string): Mismatch {
  return {
    values: operands.map(describeValue),
    relation,
    remark: operands.some(isPromise) ? 'a promise cannot be checked; await it' : remark,
  };
}

export function compareValues(relation: keyof typeof relations): Comparison {
  const holds = relations[relation];
  return (expected, seen) => {
    if (isNumeric(expected) && isNumeric(seen)) {
      return holds(expected, seen) ? undefined : mismatch([expected, seen], relation);
    }
    if (relation !== '==' && relation !== '!=')
      return mismatch([expected, seen], relation, 'both must be numbers');
    if ((expected === seen) === (relation === '==') && !isPromise(expected) && !isPromise(seen)) return;
    const bothObjects =
      expected !== seen && [expected, seen].every((each) => each && typeof each === 'object');
    return mismatch([expected, seen], relation, bothObjects ? 'objects compare by identity' : undefined);
  };
}

export function compareStrings(relation: '==' | '!='): Comparison {
  return (expected, seen) => {
    if (typeof expected !== 'string' || typeof seen !== 'string') {
      return mismatch([expected, seen], relation, 'both must be strings');
    }
    return (expected === seen) === (relation === '==') ? undefined : mismatch([expected, seen], relation);
  };
}

export function compareTruth(wanted: boolean): (seen: unknown) => Mismatch | undefined {
  return (seen) =>
    Boolean(seen) === wanted && !isPromise(seen) ? undefined : mismatch([seen], `to be ${wanted}`);
}

export function compareNull(seen: unknown): Mismatch | undefined {
  return seen === null ? undefined : mismatch([seen], 'to be null');
}

export function compareErrno(expected: unknown, result: unknown): Mismatch | undefined {
  const failed = isNumeric(result) && Number(result) === -1;
  if (failed && lastCall.errno !== 0 && isNumeric(expected) && Number(expected) === lastCall.errno) return;
  const found = mismatch([expected, result], 'from');
  if (isNumeric(expected)) found.values[0] = `-1, ${errnoName(Number(expected))}`;
  if (failed) found.values[1] = `-1, ${errnoName(lastCall.errno)}`;
  return found;
}
