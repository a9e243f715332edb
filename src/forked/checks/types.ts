// The types of the checks. They refuse what could never fail, and accept `unknown` and type parameters.

import type { Bytes } from './compare-memory';
import type { OnFailure } from './failure';
import type { Numeric } from './kinds';

type Scalar = Numeric | boolean;
type Absent = null | undefined;
type Callable<Part = unknown> = { [Symbol.hasInstance]: Part };
/** A promise, a function or a generator. */
type Deferred<Part = unknown> = { then: Part } | Callable<Part> | { next: unknown; throw: Part };

/**
 * A condition on an argument's own type would refuse every type parameter. So `Witness` is inferred from a part of
 * the argument, and stays `never` for one that has no such part.
 */
type Unless<Witness, Otherwise> = [Witness] extends [never] ? unknown : Otherwise;

/** Refuses what is always true, unless the type allows something else too. */
export type Condition<T, Witness> = (T | Deferred<Witness>) &
  NoInfer<
    Unless<Witness, [T] extends [Deferred] ? 'a function, a promise or a generator is always true' : unknown>
  >;

/** A function of `Parameters`, unless it returns a generator. Any other iterator may lack `throw`. */
export type Body<Parameters extends unknown[], Witness> = (
  | ((...args: Parameters) => unknown)
  | ((...args: Parameters) => { next: unknown; throw: Witness })
) &
  NoInfer<
    Unless<Exclude<Witness, undefined>, undefined extends Witness ? unknown : 'a generator would never run'>
  >;

type Kind<T> = T extends Scalar
  ? 'number'
  : T extends string
    ? 'string'
    : T extends PromiseLike<unknown> | Absent
      ? never
      : T extends readonly unknown[]
        ? 'array'
        : T extends ArrayBufferView | ArrayBufferLike
          ? 'bytes'
          : T extends Callable
            ? 'function'
            : keyof T extends never
              ? string
              : 'array' | 'bytes' | 'function' | 'object';

/** Every value has a `valueOf`, but `unknown` and a bare type parameter show none. */
type Operand<T, Witness> = T & ({ valueOf: Witness } | T);
type Comparable<A, B> = [Kind<A> & Kind<B>] extends [never] ? 'these kinds are never equal' : unknown;

export interface InequalityCheck {
  (expected: Scalar | Absent, seen: Scalar | Absent, onFailure?: OnFailure): void;
  (expected: string | Absent, seen: string | Absent, onFailure?: OnFailure): void;
  <A, B, WitnessA = never, WitnessB = never>(
    expected: Operand<A, WitnessA>,
    seen: Operand<B, WitnessB> & NoInfer<Unless<WitnessA, Unless<WitnessB, Comparable<A, B>>>>,
    onFailure?: OnFailure,
  ): void;
  <T, Witness = never>(
    expected: Condition<T, Witness>,
    seen: NoInfer<T> | Absent,
    onFailure?: OnFailure,
  ): void;
}

export type EqualityCheck = (expected: unknown, seen: unknown, onFailure?: OnFailure) => void;
export type OrderCheck = (expected: Scalar, seen: Scalar, onFailure?: OnFailure) => void;
export type StringCheck = (expected: string, seen: string, onFailure?: OnFailure) => void;
export type ValueCheck = (seen: unknown, onFailure?: OnFailure) => void;
export type TruthCheck = <T, Witness = never>(seen: Condition<T, Witness>, onFailure?: OnFailure) => void;
export type Narrowing = <T, Witness = never>(
  seen: Condition<T, Witness>,
  onFailure?: OnFailure,
) => asserts seen;
export type ErrnoCheck = (expectedErrno: number, result: Numeric, onFailure?: OnFailure) => void;
export interface MemoryCheck {
  (expected: Bytes, seen: Bytes, onFailure?: OnFailure): void;
  (expected: Bytes, seen: Bytes, size: number | undefined, onFailure?: OnFailure): void;
}
