// The memory under structs: allocating, slicing and copying it, and keeping what it points to alive.

import { inspect } from 'node:util';
import { addressOf } from '../address';
import { BYTES, type Memory, type Struct } from './types';

const MALLOC_ALIGNMENT = 16;

/** For each buffer, what the pointer at each byte offset was given. */
const targets = new WeakMap<ArrayBufferLike, Map<number, Uint8Array>>();

export const show = (value: unknown): string => inspect(value, { depth: 0, maxStringLength: 40 });

export function isMemory(value: unknown): value is Memory {
  return ArrayBuffer.isView(value) || ArrayBuffer.isView((value as Struct | undefined)?.[BYTES]);
}

/** The memory of a struct, an array or any buffer view. It is shared, not copied. */
export function bytesOf(memory: Memory): Buffer {
  if (!isMemory(memory)) throw new TypeError(`expected a struct or a buffer view, not ${show(memory)}`);
  const view = ArrayBuffer.isView(memory) ? memory : memory[BYTES];
  return Buffer.from(view.buffer, view.byteOffset, view.byteLength);
}

/** The text before the first NUL. */
export function cString(memory: Memory): string {
  const bytes = bytesOf(memory);
  const end = bytes.indexOf(0);
  return bytes.toString('utf8', 0, end < 0 ? bytes.length : end);
}

export function checkCount(what: string, count: unknown): number {
  if (Number.isSafeInteger(count) && (count as number) >= 0) return count as number;
  throw new RangeError(`${what} must be a whole number from 0 up, not ${show(count)}`);
}

/** Zeroed memory. It starts as an ArrayBuffer because V8 moves small typed arrays around. */
export function allocate(size: number, align: number): DataView {
  if (align <= MALLOC_ALIGNMENT) return new DataView(new ArrayBuffer(size));
  const roomy = new DataView(new ArrayBuffer(size + align));
  return slice(roomy, (align - Number(addressOf(roomy) % BigInt(align))) % align, size);
}

export function slice(view: ArrayBufferView, offset: number, size = view.byteLength - offset): DataView {
  return new DataView(view.buffer, view.byteOffset + offset, size);
}

function targetsIn(buffer: ArrayBufferLike): Map<number, Uint8Array> {
  const known = targets.get(buffer) ?? new Map();
  targets.set(buffer, known);
  return known;
}

/** The address to store at `offset`. The target now lives as long as the memory that points to it. */
export function pointTo(view: DataView, offset: number, target: Memory): bigint {
  const bytes = bytesOf(target);
  targetsIn(view.buffer).set(view.byteOffset + offset, bytes);
  return addressOf(bytes);
}

export function releaseTarget(view: ArrayBufferView, offset: number): void {
  targets.get(view.buffer)?.delete(view.byteOffset + offset);
}

function targetsWithin(view: ArrayBufferView): [offset: number, target: Uint8Array][] {
  const known = targets.get(view.buffer);
  const found: [number, Uint8Array][] = [];
  // By offset, so that filling a long array element by element does not take quadratic time.
  for (let offset = 0; known && offset < view.byteLength; offset++) {
    const target = known.get(view.byteOffset + offset);
    if (target) found.push([offset, target]);
  }
  return found;
}

/** Fills `to` with `from` and then zeros. Pointers take their targets along. */
export function copy(from: ArrayBufferView, to: ArrayBufferView): void {
  const bytes = bytesOf(to);
  bytes.set(bytesOf(from));
  bytes.fill(0, from.byteLength);
  const moved = targetsWithin(from);
  for (const [offset] of targetsWithin(to)) releaseTarget(to, offset);
  for (const [offset, target] of moved) targetsIn(to.buffer).set(to.byteOffset + offset, target);
}
