// Carries a thread's arguments. Buffers and shared words go by address, so that both sides use the same memory.

import { addressOf, memoryAt } from '../address';
import { refuse, viewOf } from '../arguments';
import { Checkpoint } from '../concurrency/checkpoint';
import { Condition, Mutex } from '../concurrency/mutex';
import { SharedWord } from '../concurrency/shared-word';

const KIND = 'ktest.shared';

interface Shared {
  [KIND]: string;
  address: bigint;
  length?: number;
}

type ViewType = new (buffer: ArrayBufferLike) => ArrayBufferView;

/** Replaces what `change` returns something for, within arrays, plain objects, maps and sets. */
function mapDeep(value: unknown, change: (value: object) => unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  const changed = change(value);
  if (changed) return changed;
  if (Array.isArray(value)) return value.map((each) => mapDeep(each, change));
  if (value instanceof Map) return new Map(mapDeep([...value], change) as []);
  if (value instanceof Set) return new Set(mapDeep([...value], change) as []);
  // A structured clone makes a plain object of a class's instance too.
  if (Object.prototype.toString.call(value) !== '[object Object]') return value;
  return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, mapDeep(each, change)]));
}

/** Adds the views to `lent`, which must stay alive while the thread runs. */
export function share(args: unknown[], lent: unknown[]): unknown {
  return mapDeep(args, (value): Shared | undefined => {
    if (value instanceof SharedWord) return { [KIND]: value.constructor.name, address: value.address };
    if (ArrayBuffer.isView(value)) {
      lent.push(value);
      const kind = Buffer.isBuffer(value) ? 'Buffer' : (value as Uint8Array)[Symbol.toStringTag];
      return { [KIND]: kind, address: addressOf(value), length: value.byteLength };
    }
    if (viewOf(value))
      refuse(TypeError, 'a struct', 'passed as bytesOf(it), for TYPE.at() in the thread', value);
    if (value instanceof ArrayBuffer) refuse(TypeError, 'an ArrayBuffer', 'passed as a view of it', value);
  });
}

export function borrow(args: unknown): unknown[] {
  return mapDeep(args, (value) => {
    if (!(KIND in value)) return;
    const { [KIND]: kind, address, length = 0 } = value as Shared;
    if (kind === 'Checkpoint') return new Checkpoint(address);
    if (kind === 'Condition') return new Condition(address);
    if (kind === 'Mutex') return new Mutex(address);
    const bytes = length > 0 ? memoryAt(address, length) : Buffer.from(new ArrayBuffer(0));
    return kind === 'Buffer' ? bytes : new (Reflect.get(globalThis, kind) as ViewType)(bytes.buffer);
  }) as unknown[];
}
