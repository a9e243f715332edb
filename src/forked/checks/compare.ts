// The comparisons behind the checks on values. Each returns a mismatch, or nothing when the check holds.

import type { Mismatch } from '../../shared/protocol';
import { errnoName, lastCall } from '../sys/errno';
import { differenceOf } from './difference';
import { whyNeverEqual } from './inequality';
import { roundingMixUp, signMixUp } from './integers';
import { asNumeric, isNumeric, isPromise, type Numeric, whyAlwaysTrue } from './kinds';
import { describeValue } from './wording';

/** `check` is the function that the test called. */
export type Comparison = (expected: unknown, seen: unknown, check: CallableFunction) => Mismatch | undefined;

// `<=` and `>=` compare a number with a bigint exactly. NaN stands in no relation.
const relations = {
  '==': (a: Numeric, b: Numeric) => a <= b && a >= b,
  '!=': (a: Numeric, b: Numeric) => a < b || a > b,
  '<': (a: Numeric, b: Numeric) => a < b,
  '<=': (a: Numeric, b: Numeric) => a <= b,
  '>': (a: Numeric, b: Numeric) => a > b,
  '>=': (a: Numeric, b: Numeric) => a >= b,
};
type Relation = keyof typeof relations;

function mismatch(operands: unknown[], relation: string, remark?: string): Mismatch {
  return {
    values: operands.map(describeValue),
    relation,
    remark: whyAlwaysTrue(operands.find(isPromise)) ?? remark,
  };
}

function unequal(expected: unknown, seen: unknown, remark?: string): Mismatch {
  return Object.assign(mismatch([expected, seen], '==', remark), {
    difference: differenceOf(expected, seen),
  });
}

function compareOthers(relation: Relation, expected: unknown, seen: unknown, check: CallableFunction) {
  const operands = [expected, seen];
  if (relation === '==') {
    if (expected === seen && !(seen instanceof Promise)) return;
    const bothObjects = operands.every((each) => each && typeof each === 'object');
    return unequal(expected, seen, bothObjects ? 'objects compare by identity' : undefined);
  }
  if (relation !== '!=') return mismatch(operands, relation, 'both must be numbers');
  if (expected === seen || operands.some(isPromise)) return mismatch(operands, relation);
  const remark = whyNeverEqual(expected, seen, check);
  return remark ? mismatch(operands, relation, remark) : undefined;
}

export function compareValues(relation: Relation): Comparison {
  const holds = relations[relation];
  const failsIfEqual = !holds(0, 0);
  return (expected, seen, check) => {
    const a = asNumeric(expected);
    const b = asNumeric(seen);
    if (a === undefined || b === undefined || Number.isNaN(a) || Number.isNaN(b))
      return compareOthers(relation, expected, seen, check);
    if (!holds(a, b)) return mismatch([expected, seen], relation, signMixUp(a, b));
    // C would find these equal.
    const remark = failsIfEqual && (signMixUp(a, b) ?? (relation === '!=' && roundingMixUp(a, b)));
    return remark ? mismatch([expected, seen], relation, remark) : undefined;
  };
}

export function compareStrings(relation: '==' | '!='): Comparison {
  return (expected, seen) => {
    if (typeof expected !== 'string' || typeof seen !== 'string') {
      return mismatch([expected, seen], relation, 'both must be strings');
    }
    if ((expected === seen) === (relation === '==')) return;
    return relation === '==' ? unequal(expected, seen) : mismatch([expected, seen], relation);
  };
}

export function compareTrue(seen: unknown): Mismatch | undefined {
  const remark = whyAlwaysTrue(seen);
  return seen && !remark ? undefined : mismatch([seen], 'to be true', remark);
}

export function compareFalse(seen: unknown): Mismatch | undefined {
  if (Number.isNaN(seen)) return mismatch([seen], 'to be false', 'NaN is not 0');
  return seen ? mismatch([seen], 'to be false') : undefined;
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

/** A missing argument would be `undefined`, which some checks accept. */
export function tooFewArguments(given: unknown[], wanted: number): Mismatch {
  return { values: [], relation: `${wanted === 1 ? 'a value' : 'two values'} to check, not ${given.length}` };
}
