// C arrays. Typed arrays will not do: they wrap values, ignore bad indexes and need aligned memory.

import { inspect } from 'node:util';
import { allocate, bytesOf, checkCount, copy, isMemory, show, slice } from './memory';
import { type Codec, scalars } from './scalars';
import { BYTES, type CArray } from './types';

function cArray(element: Codec, view: DataView, length: number, where: string): CArray<unknown> {
  // Each element gets a view of its own, so that one with a flexible array stops at the next.
  const cell = (index: number) => {
    if (Number.isInteger(index) && index >= 0 && index < length) {
      return slice(view, index * element.size, element.size);
    }
    throw new RangeError(`${where} has ${length} elements, so no index ${index}`);
  };
  const isIndex = (key: string | symbol) => typeof key === 'string' && String(Number(key)) === key;
  const array = {
    length,
    [BYTES]: bytesOf(view),
    *[Symbol.iterator]() {
      for (let index = 0; index < length; index++) yield element.read(cell(index), 0);
    },
    [inspect.custom]: () => [...array],
  };
  return new Proxy(array, {
    get: (_, key) => (isIndex(key) ? element.read(cell(Number(key)), 0) : Reflect.get(array, key)),
    set(_, key, value) {
      if (!isIndex(key)) throw new TypeError(`cannot set ${String(key)} of ${where}`);
      element.write(cell(Number(key)), 0, value, `${where}[${String(key)}]`);
      return true;
    },
  }) as CArray<unknown>;
}

/** New memory that holds `values`. */
function encode(element: Codec, values: unknown, where: string): ArrayBufferView {
  if (element === scalars.u8) {
    if (typeof values === 'string') return Buffer.from(values);
    if (isMemory(values)) return bytesOf(values);
  }
  if (typeof values !== 'object' || values === null || !(Symbol.iterator in values)) {
    throw new TypeError(`${where} takes an array, not ${show(values)}`);
  }
  const list = [...(values as Iterable<unknown>)];
  const view = allocate(list.length * element.size, element.align);
  for (const [index, value] of list.entries()) {
    element.write(slice(view, index * element.size, element.size), 0, value, `${where}[${index}]`);
  }
  return view;
}

/** How many elements `value` needs, found without using up an iterator. */
function lengthOf(element: Codec, value: unknown): number {
  if (element === scalars.u8) {
    if (typeof value === 'string') return Buffer.byteLength(value) + 1;
    if (isMemory(value)) return bytesOf(value).length;
  }
  return (value as { length?: number } | undefined)?.length ?? 0;
}

export function arrayCodec(element: Codec, length: number, where: string): Codec {
  const flexible = checkCount(`the length of ${where}`, length) === 0;
  const lengthIn = (view: DataView, offset: number) =>
    flexible && element.size > 0 ? Math.floor((view.byteLength - offset) / element.size) : length;
  const span = (view: DataView, offset: number) => slice(view, offset, lengthIn(view, offset) * element.size);
  return {
    size: element.size * length,
    align: element.align,
    ...(flexible && { stride: element.size, extent: (value) => lengthOf(element, value) * element.size }),
    read: (view, offset) =>
      element === scalars.u8
        ? bytesOf(span(view, offset))
        : cArray(element, span(view, offset), lengthIn(view, offset), where),
    write(view, offset, value, field) {
      const from = encode(element, value, field);
      const to = span(view, offset);
      if (from.byteLength > to.byteLength) {
        const given = from.byteLength / element.size;
        throw new RangeError(`${field} has ${lengthIn(view, offset)} elements, too few for ${given}`);
      }
      copy(from, to);
    },
  };
}

export function newArray(element: Codec, elements: unknown, where: string): CArray<unknown> {
  if (typeof elements === 'number') {
    const length = checkCount(`the length of ${where}`, elements);
    return cArray(element, allocate(length * element.size, element.align), length, where);
  }
  const view = slice(encode(element, elements, where), 0);
  return cArray(element, view, element.size && view.byteLength / element.size, where);
}
