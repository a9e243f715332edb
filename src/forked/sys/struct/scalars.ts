// Reads and writes numbers, pointers and bit-fields, refusing any value that would lose a bit.

import { isMemory, pointTo, releaseTarget, show } from './memory';
import type { Integer, Scalar } from './types';

/** How one type lies in memory. */
export interface Codec {
  size: number;
  align: number;
  /** Set if the type runs on to the end of the memory it is in: the bytes that it takes to hold `value`. */
  extent?(value: unknown): number;
  /** The size of a flexible array's element. */
  stride?: number;
  read(view: DataView, offset: number): unknown;
  /** `where` names the field in errors. */
  write(view: DataView, offset: number, value: unknown, where: string): void;
}

const MAX_ERRNO = 4095;

/** Takes both the signed and the unsigned reading of `width` bits, as `-1` and `A | B` must fit a `u32`. */
function checkInteger(value: unknown, width: number, where: string): number | bigint {
  if (typeof value === 'boolean') return Number(value);
  if (typeof value !== 'number' && typeof value !== 'bigint') {
    throw new TypeError(`${where} takes an integer, not ${show(value)}`);
  }
  if (typeof value === 'number' && !Number.isSafeInteger(value)) {
    const hint = Number.isInteger(value) ? ': it may already be rounded, so use a bigint' : '';
    throw new RangeError(`${where} takes an exact integer, not ${value}${hint}`);
  }
  if (value < -(2 ** (width - 1)) || value >= 2 ** width) {
    throw new RangeError(`${where} has ${width} bit${width > 1 ? 's' : ''}, too few for ${value}`);
  }
  return value;
}

function narrow(name: `${'Int' | 'Uint'}${8 | 16 | 32}`, size: number): Codec {
  const get: DataView['getInt32'] = DataView.prototype[`get${name}`];
  const set: DataView['setInt32'] = DataView.prototype[`set${name}`];
  return {
    size,
    align: size,
    read: (view, offset) => get.call(view, offset, true),
    write: (view, offset, value, where) =>
      set.call(view, offset, Number(checkInteger(value, size * 8, where)), true),
  };
}

const i64: Codec = {
  size: 8,
  align: 8,
  read: (view, offset) => view.getBigInt64(offset, true),
  write: (view, offset, value, where) =>
    view.setBigInt64(offset, BigInt(checkInteger(value, 64, where)), true),
};

const u64: Codec = {
  size: 8,
  align: 8,
  read: (view, offset) => view.getBigUint64(offset, true),
  write(view, offset, value, where) {
    // JavaScript's `|` turns bit 31 into a sign, which here would set 32 more flags.
    if (typeof value === 'number' && value < -MAX_ERRNO) {
      throw new RangeError(
        `${where} is unsigned and ${value} is negative: write (A | B) >>> 0 for flags, or use a bigint`,
      );
    }
    // Any other number may be an address inside the old target, as after `iov_base += 4n`.
    if (value === null) releaseTarget(view, offset);
    i64.write(
      view,
      offset,
      isMemory(value) ? pointTo(view, offset, value) : value === null ? 0 : value,
      where,
    );
  },
};

const ptr: Codec = {
  ...u64,
  write(view, offset, value, where) {
    if (typeof value === 'boolean') throw new TypeError(`${where} takes a pointer, not ${value}`);
    u64.write(view, offset, typeof value === 'string' ? Buffer.from(`${value}\0`) : value, where);
  },
};

function float(name: 'Float32' | 'Float64', size: number): Codec {
  return {
    size,
    align: size,
    read: (view, offset) => view[`get${name}`](offset, true),
    write(view, offset, value, where) {
      if (typeof value !== 'number') throw new TypeError(`${where} takes a number, not ${show(value)}`);
      if (size === 4 && !Object.is(Math.fround(value), value)) {
        throw new RangeError(`${where} is a float, which would round ${value}: pass it through Math.fround`);
      }
      view[`set${name}`](offset, value, true);
    },
  };
}

/** Touches only the bytes that hold its bits, since a packed struct may end inside the declared type. */
export function bitField(type: Integer | 'i128' | 'u128', shift: number, width: number): Codec {
  const size = Math.ceil((shift + width) / 8);
  const low = BigInt(shift);
  const mask = ((1n << BigInt(width)) - 1n) << low;
  const extend = type.startsWith('i') ? BigInt.asIntN : BigInt.asUintN;
  const load = (view: DataView, offset: number) => {
    let all = 0n;
    for (let i = size - 1; i >= 0; i--) all = (all << 8n) | BigInt(view.getUint8(offset + i));
    return all;
  };
  return {
    size,
    align: 1,
    read(view, offset) {
      const value = extend(width, load(view, offset) >> low);
      return width > 32 ? value : Number(value);
    },
    write(view, offset, value, where) {
      let all = (load(view, offset) & ~mask) | ((BigInt(checkInteger(value, width, where)) << low) & mask);
      for (let i = 0; i < size; i++, all >>= 8n) view.setUint8(offset + i, Number(all & 0xffn));
    },
  };
}

export const scalars: Readonly<Record<Scalar, Codec>> = {
  i8: narrow('Int8', 1),
  u8: narrow('Uint8', 1),
  i16: narrow('Int16', 2),
  u16: narrow('Uint16', 2),
  i32: narrow('Int32', 4),
  u32: narrow('Uint32', 4),
  i64,
  u64,
  i128: { ...bitField('i128', 0, 128), align: 16 },
  u128: { ...bitField('u128', 0, 128), align: 16 },
  f32: float('Float32', 4),
  f64: float('Float64', 8),
  ptr,
};
