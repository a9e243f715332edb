// EXPECT_* records a failure and goes on; ASSERT_* records it and stops the body. Arguments are
// `(expected, seen)` as in C, and then optionally a message or a function to run on failure.

import type { Mismatch } from '../../shared/protocol';
import {
  type Comparison,
  compareErrno,
  compareFalse,
  compareNull,
  compareStrings,
  compareTrue,
  compareValues,
  tooFewArguments,
} from './compare';
import { type Bytes, compareMemory } from './compare-memory';
import { fail, type OnFailure } from './failure';
import type {
  EqualityCheck,
  ErrnoCheck,
  InequalityCheck,
  MemoryCheck,
  Narrowing,
  OrderCheck,
  StringCheck,
  TruthCheck,
  ValueCheck,
} from './types';

const GO_ON = false;
const STOP = true;

/** `expected == seen`. Numbers, bigints and booleans compare by value; anything else as by `===`. */
export const EXPECT_EQ: EqualityCheck = binary(GO_ON, compareValues('=='));
/** `expected != seen`. It also fails if the two could never have been equal, as a number and a string. */
export const EXPECT_NE: InequalityCheck = binary(GO_ON, compareValues('!='));
/** `expected < seen` */
export const EXPECT_LT: OrderCheck = binary(GO_ON, compareValues('<'));
/** `expected <= seen` */
export const EXPECT_LE: OrderCheck = binary(GO_ON, compareValues('<='));
/** `expected > seen` */
export const EXPECT_GT: OrderCheck = binary(GO_ON, compareValues('>'));
/** `expected >= seen` */
export const EXPECT_GE: OrderCheck = binary(GO_ON, compareValues('>='));
/** `seen` is truthy, and no function or promise. */
export const EXPECT_TRUE: TruthCheck = unary(GO_ON, compareTrue);
/** `seen` is falsy. */
export const EXPECT_FALSE: ValueCheck = unary(GO_ON, compareFalse);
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
export const ASSERT_NE: InequalityCheck = binary(STOP, compareValues('!='));
/** As {@link EXPECT_LT}, but a failure stops the body. */
export const ASSERT_LT: OrderCheck = binary(STOP, compareValues('<'));
/** As {@link EXPECT_LE}, but a failure stops the body. */
export const ASSERT_LE: OrderCheck = binary(STOP, compareValues('<='));
/** As {@link EXPECT_GT}, but a failure stops the body. */
export const ASSERT_GT: OrderCheck = binary(STOP, compareValues('>'));
/** As {@link EXPECT_GE}, but a failure stops the body. */
export const ASSERT_GE: OrderCheck = binary(STOP, compareValues('>='));
/** As {@link EXPECT_TRUE}, but a failure stops the body, so it narrows types. */
export const ASSERT_TRUE: Narrowing = unary(STOP, compareTrue);
/** As {@link EXPECT_FALSE}, but a failure stops the body. */
export const ASSERT_FALSE: ValueCheck = unary(STOP, compareFalse);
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
  return function check(...args) {
    const mismatch = args.length < 1 ? tooFewArguments(args, 1) : compare(args[0]);
    if (mismatch) fail(mismatch, check, stops, args[1]);
  };
}

function binary(stops: boolean, compare: Comparison): EqualityCheck {
  return function check(...args) {
    const mismatch = args.length < 2 ? tooFewArguments(args, 2) : compare(args[0], args[1], check);
    if (mismatch) fail(mismatch, check, stops, args[2]);
  };
}

function memory(stops: boolean, operator: '==' | '!='): MemoryCheck {
  return function check(expected: Bytes, seen: Bytes, third?: number | OnFailure, fourth?: OnFailure) {
    const sized = typeof third !== 'string' && typeof third !== 'function';
    const mismatch = compareMemory(operator, expected, seen, sized ? third : undefined);
    if (mismatch) fail(mismatch, check, stops, sized ? fourth : third);
  };
}
