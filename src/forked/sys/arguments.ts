// Checks each argument of a wrapper against its C type, and turns it into what the addon puts in a register.

import { inspect } from 'node:util';
import type { Register } from './native';
import { BYTES, type Int, type IntLike, type Pointer, type Struct } from './struct/types';

export type { Int, IntLike };

/** An argument that may be an integer or a pointer. */
export type Argument = Pointer | boolean;

const MIN_LONG = -(2n ** 63n);
const MAX_LONG = 2n ** 63n - 1n;
const MAX_UNSIGNED_LONG = 2n ** 64n - 1n;

/** The function that the user called. Looking it up on the stack spares every check a parameter. */
function entryPoint(): string {
  const { prepareStackTrace, stackTraceLimit } = Error;
  Object.assign(Error, { prepareStackTrace: (_: Error, frames: unknown) => frames, stackTraceLimit: 12 });
  const frames = new Error().stack as unknown as NodeJS.CallSite[];
  Object.assign(Error, { prepareStackTrace, stackTraceLimit });
  const named = frames.filter((frame) => frame.getFileName());
  const outside = named.findIndex((frame) => !frame.getFileName()?.startsWith(__dirname));
  return named[outside - 1]?.getFunctionName() ?? 'ktest/sys';
}

export function refuse(kind: ErrorConstructor, name: string, wanted: string, value: unknown): never {
  const seen = inspect(value, { depth: 0, maxStringLength: 40, maxArrayLength: 4, breakLength: Infinity });
  throw new kind(`${entryPoint()}: ${name} must be ${wanted}, not ${seen}`);
}

/** A 64-bit integer, signed or not. */
export function long(value: IntLike, name: string): Int {
  if (Number.isSafeInteger(value)) return value as number;
  if (typeof value === 'boolean') return Number(value);
  if (typeof value === 'bigint') {
    const fits = value >= MIN_LONG && value <= MAX_UNSIGNED_LONG;
    return fits ? value : refuse(RangeError, name, 'within 64 bits', value);
  }
  return refuse(TypeError, name, Number.isInteger(value) ? 'a bigint beyond 2 ** 53' : 'an integer', value);
}

/** A 32-bit integer, signed or not. */
export function int(value: IntLike, name: string): number {
  if (typeof value === 'number' && (value | 0) === value) return value;
  const wide = long(value, name);
  const fits = wide >= -(2 ** 31) && wide < 2 ** 32;
  return fits ? Number(wide) : refuse(RangeError, name, 'within 32 bits', value);
}

/** A `size_t` that libc cuts down to what the kernel's `int` holds. */
export function atMostInt(value: IntLike, name: string): number {
  const wide = long(value, name);
  return wide >= 0 && wide < 2 ** 31 ? Number(wide) : 2 ** 31 - 1;
}

/** A length that ktest itself goes by, so that there is no kernel to refuse a negative one. */
export function natural(value: IntLike, name: string): number {
  const wide = long(value, name);
  return wide >= 0 && wide <= MAX_LONG ? Number(wide) : refuse(RangeError, name, '0 or more', value);
}

/** Flags in an `unsigned long`. JavaScript's `|` makes a sign of bit 31, which must not set 32 more flags. */
export function bits(value: IntLike, name: string): Int {
  return typeof value === 'number' && (value | 0) === value ? value >>> 0 : long(value, name);
}

export const isNull = (pointer: unknown): boolean => pointer === null || pointer === 0 || pointer === 0n;

export function viewOf(value: unknown): ArrayBufferView | undefined {
  const view = ArrayBuffer.isView(value) ? value : (value as Struct | null | undefined)?.[BYTES];
  return ArrayBuffer.isView(view) ? view : undefined;
}

/**
 * A pointer that the kernel writes `size` bytes through. An address goes to the kernel unchecked, and so does a
 * negative size, in either spelling: no buffer is that long, so it is the kernel's answer that is under test.
 */
export function output(value: Pointer, name: string, size: IntLike = 0): Register {
  if (value === null) return 0;
  if (typeof value === 'number' || typeof value === 'bigint') return long(value, name);
  const view = viewOf(value) ?? refuse(TypeError, name, 'a buffer view, a struct, an address or null', value);
  // A size that is no integer is refused where it is checked itself, under its own name.
  if (Number(size) <= view.byteLength || !Number.isInteger(Number(size))) return view;
  if (typeof size === 'bigint' && size > MAX_LONG) return view;
  const wanted = `${size} bytes long (to overrun it on purpose, pass its addressOf)`;
  return refuse(RangeError, name, wanted, view.byteLength);
}

/** A pointer that the kernel reads `size` bytes through. A string gets a NUL at its end. */
export function input(value: Pointer, name: string, size: IntLike = 0): Register {
  return output(typeof value === 'string' ? Buffer.from(`${value}\0`) : value, name, size);
}

/** An argument whose type depends on the others, as the last one of `ioctl` does. */
export function word(value: Argument, name: string): Register {
  if (typeof value === 'boolean') return Number(value);
  const isPossible = value === null || typeof value === 'string' || typeof value === 'number';
  if (isPossible || typeof value === 'bigint' || viewOf(value)) return input(value, name);
  return refuse(TypeError, name, 'an integer, a string, a buffer view, a struct or null', value);
}

/** The default for a length: all of a buffer or a struct, or a string without its NUL. */
export function lengthOf(value: Pointer, name: string): number {
  if (typeof value === 'string') return Buffer.byteLength(value);
  if (value === null) return 0;
  return (
    viewOf(value)?.byteLength ?? refuse(TypeError, name, 'a buffer view, or have its length given', value)
  );
}

/** The size of `count` elements, where `count` is an `int`. */
export function times(count: IntLike, name: string, size: number): number {
  return (int(count, name) | 0) * size;
}
