// What kind of thing an operand is, which decides what it can be compared with.

import { types } from 'node:util';

export type Numeric = number | bigint;

const STRUCT_BYTES = Symbol.for('ktest.bytes');

/** `signal()` and `sigaction()` give these back where C gives a pointer, to be compared with `SIG_DFL` and its kin. */
export const installedHandlers = new WeakSet<object>();

export const isNumeric = (value: unknown): value is Numeric =>
  typeof value === 'number' || typeof value === 'bigint';

/** As in C, a boolean is 1 or 0. */
export function asNumeric(value: unknown): Numeric | undefined {
  if (typeof value === 'boolean') return Number(value);
  return isNumeric(value) ? value : undefined;
}

export function bytesOf(value: unknown): Uint8Array | undefined {
  if (ArrayBuffer.isView(value)) return new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
  if (types.isAnyArrayBuffer(value)) return new Uint8Array(value);
  return (value as { [STRUCT_BYTES]?: Uint8Array } | undefined)?.[STRUCT_BYTES];
}

export const isPromise = (value: unknown): boolean =>
  typeof (value as PromiseLike<unknown> | undefined)?.then === 'function';

export const isUncalled = (value: unknown): boolean =>
  typeof value === 'function' && !installedHandlers.has(value);

/** In words. Values of different kinds are never equal. */
export function kindOf(value: unknown): string {
  if (value === undefined || value === null || Number.isNaN(value)) return String(value);
  if (isNumeric(value)) return 'a number';
  if (typeof value !== 'object') return `a ${typeof value}`;
  if (Array.isArray(value)) return 'an array';
  return bytesOf(value) ? 'a buffer or struct' : 'an object';
}

/** Why `value` is truthy whatever it stands for, if it is. */
export function whyAlwaysTrue(value: unknown): string | undefined {
  if (Object(value) !== value) return;
  if (isPromise(value)) return 'a promise cannot be checked; await it';
  if (isUncalled(value)) return 'a function is always true; call it, or compare it with undefined';
  if (types.isGeneratorObject(value)) return 'a generator is always true, and none of it has run';
  if (types.isBoxedPrimitive(value)) return 'a boxed value is always true; drop the `new`';
}
