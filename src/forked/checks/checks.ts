// EXPECT_* records a failure and goes on; ASSERT_* records it and stops the body. Arguments are
// `(expected, seen)` as in C, and then optionally a message or a function to run on failure.

import type { Mismatch } from '../../shared/protocol';
import {
  compareErrno,
  compareNull,
  compareStrings,
  compareTruth,
  compareValues,
  type Numeric,
} from './compare';
import { type Bytes, compareMemory } from './compare-memory';
import { fail, type OnFailure } from './failure';

type EqualityCheck = (expected: unknown, seen: unknown, onFailure?: OnFailure) => void;
type OrderCheck = (expected: Numeric, seen: Numeric, onFailure?: OnFailure) => void;
type StringCheck = (expected: string, seen: string, onFailure?: OnFailure) => void;
type ValueCheck = (seen: unknown, onFailure?: OnFailure) => void;
type Narrowing = (seen: unknown, onFailure?: OnFailure) => asserts seen;
type ErrnoCheck = (expectedErrno: number, result: Numeric, onFailure?: OnFailure) => void;
interface MemoryCheck {
  (expected: Bytes, seen: Bytes, onFailure?: OnFailure): void;
  (expected: Bytes, seen: Bytes, size: number | undefined, onFailure?: OnFailure): void;
}

const GO_ON = false;
const STOP = true;

/** `expected == seen`. A number and a bigint compare by value; anything else as by `===`. */
export const EXPECT_EQ: EqualityCheck = binary(GO_ON, compareValues('=='));
/** `expected != seen` */
export const EXPECT_NE: EqualityCheck = binary(GO_ON, compareValues('!='));
/** `expected < seen` */
export const EXPECT_LT: OrderCheck = binary(GO_ON, compareValues('<'));
/** `expected <= seen` */
export const EXPECT_LE: OrderCheck = binary(GO_ON, compareValues('<='));
/** `expected > seen` */
export const EXPECT_GT: OrderCheck = binary(GO_ON, compareValues('>'));
/** `expected >= seen` */
export const EXPECT_GE: OrderCheck = binary(GO_ON, compareValues('>='));
/** `seen` is truthy. */
export const EXPECT_TRUE: ValueCheck = unary(GO_ON, compareTruth(true));
/** `seen` is falsy. */
export const EXPECT_FALSE: ValueCheck = unary(GO_ON, compareTruth(false));
/** `seen` is `null`. */
export const EXPECT_NULL: ValueCheck = unary(GO_ON, compareNull);
/** Two equal strings. */
export const EXPECT_STREQ: StringCheck = binary(GO_ON, compareStrings('=='));
/** Two different strings. */
export const EXPECT_STRNE: StringCheck = binary(GO_ON, compareStrings('!='));
/** The same bytes: the first `size`, or all of both. */
export const EXPECT_MEMEQ: MemoryCheck = memory(GO_ON, '==');
/** Different bytes: in the first `size`, or anywhere. */
export const EXPECT_MEMNEQ: MemoryCheck = memory(GO_ON, '!=');
/** The call returned -1 with this errno: `EXPECT_ERRNO(EBADF, close(-1))`. */
export const EXPECT_ERRNO: ErrnoCheck = binary(GO_ON, compareErrno);

/** As {@link EXPECT_EQ}, but a failure stops the body. */
export const ASSERT_EQ: EqualityCheck = binary(STOP, compareValues('=='));
/** As {@link EXPECT_NE}, but a failure stops the body. */
export const ASSERT_NE: EqualityCheck = binary(STOP, compareValues('!='));
/** As {@link EXPECT_LT}, but a failure stops the body. */
export const ASSERT_LT: OrderCheck = binary(STOP, compareValues('<'));
/** As {@link EXPECT_LE}, but a failure stops the body. */
export const ASSERT_LE: OrderCheck = binary(STOP, compareValues('<='));
/** As {@link EXPECT_GT}, but a failure stops the body. */
export const ASSERT_GT: OrderCheck = binary(STOP, compareValues('>'));
/** As {@link EXPECT_GE}, but a failure stops the body. */
export const ASSERT_GE: OrderCheck = binary(STOP, compareValues('>='));
/** As {@link EXPECT_TRUE}, but a failure stops the body, so it narrows types. */
export const ASSERT_TRUE: Narrowing = unary(STOP, compareTruth(true));
/** As {@link EXPECT_FALSE}, but a failure stops the body. */
export const ASSERT_FALSE: ValueCheck = unary(STOP, compareTruth(false));
/** As {@link EXPECT_NULL}, but a failure stops the body. */
export const ASSERT_NULL: ValueCheck = unary(STOP, compareNull);
/** As {@link EXPECT_STREQ}, but a failure stops the body. */
export const ASSERT_STREQ: StringCheck = binary(STOP, compareStrings('=='));
/** As {@link EXPECT_STRNE}, but a failure stops the body. */
export const ASSERT_STRNE: StringCheck = binary(STOP, compareStrings('!='));
/** As {@link EXPECT_MEMEQ}, but a failure stops the body. */
export const ASSERT_MEMEQ: MemoryCheck = memory(STOP, '==');
/** As {@link EXPECT_MEMNEQ}, but a failure stops the body. */
export const ASSERT_MEMNEQ: MemoryCheck = memory(STOP, '!=');
/** As {@link EXPECT_ERRNO}, but a failure stops the body. */
export const ASSERT_ERRNO: ErrnoCheck = binary(STOP, compareErrno);

function unary(stops: boolean, compare: (seen: unknown) => Mismatch | undefined): ValueCheck {
  return function check(seen, onFailure) {
    const mismatch = compare(seen);
    if (mismatch) fail(mismatch, check, stops, onFailure);
  };
}

function binary(
  stops: boolean,
  compare: (expected: unknown, seen: unknown) => Mismatch | undefined,
): EqualityCheck {
  return function check(expected, seen, onFailure) {
    const mismatch = compare(expected, seen);
    if (mismatch) fail(mismatch, check, stops, onFailure);
  };
}

function memory(stops: boolean, operator: '==' | '!='): MemoryCheck {
  return function check(expected: Bytes, seen: Bytes, third?: number | OnFailure, fourth?: OnFailure) {
    const sized = typeof third !== 'string' && typeof third !== 'function';
    const mismatch = compareMemory(operator, expected, seen, sized ? third : undefined);
    if (mismatch) fail(mismatch, check, stops, sized ? fourth : third);
  };
}
