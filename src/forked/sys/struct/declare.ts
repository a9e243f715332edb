// Structs and unions declared by hand, laid out as C compilers do on x86-64 and arm64.

import { show } from './memory';
import { codecOf, placementsOf, structType } from './struct-type';
import type {
  Bytes,
  CArray,
  FieldType,
  Integer,
  NarrowInteger,
  Placement,
  Pointer,
  SomeStructType,
  Struct,
  StructType,
} from './types';

/** `{ bits: 3, type: 'u32' }` is C's `__u32 name:3`. */
interface BitField {
  readonly bits: number;
  readonly type: Integer;
}

/** The fields of this struct or union become the outer one's, and the member's own name is dropped. */
interface Anonymous {
  readonly anonymous: SomeStructType;
}

type Members = Readonly<Record<string, FieldType | BitField | Anonymous>>;

interface Options {
  /** Shown in errors. */
  name?: string;
  /** `__attribute__((packed))` */
  packed?: boolean;
  /** `__attribute__((aligned(N)))` */
  align?: number;
}

type UpTo32<Seen extends unknown[] = []> = Seen['length'] extends 33
  ? never
  : Seen['length'] | UpTo32<[...Seen, 0]>;

type Value<M> = M extends NarrowInteger | 'f32' | 'f64' | { bits: UpTo32 }
  ? number
  : M extends 'ptr'
    ? Pointer
    : M extends readonly ['u8', number]
      ? Bytes
      : M extends readonly [infer Element, number]
        ? CArray<Value<Element>>
        : M extends SomeStructType
          ? M['prototype']
          : bigint;

/** The intersection of the anonymous members' instances. */
type Lifted<M> = {
  [Name in keyof M]: (member: M[Name] extends Anonymous ? M[Name]['anonymous']['prototype'] : Struct) => void;
}[keyof M] extends (all: infer All) => void
  ? All
  : never;

type Declared<M> = Struct &
  Lifted<M> & { -readonly [Name in keyof M as M[Name] extends Anonymous ? never : Name]: Value<M[Name]> };

const roundUp = (value: number, step: number) => Math.ceil(value / step) * step;
const has = <Key extends string>(member: unknown, key: Key): member is Record<Key, unknown> =>
  typeof member === 'object' && member !== null && key in member;

/** Puts one member at or after bit `from`. */
function place(key: string, member: Members[string], from: number, packed: boolean, where: string) {
  if (has(member, 'bits')) {
    const { bits, type } = member;
    if (!/^[iu](8|16|32|64)$/.test(type)) throw new TypeError(`${where}: no bit-field of ${show(type)}`);
    const { size } = codecOf(type, where);
    const unit = size * 8;
    if (!Number.isInteger(bits) || bits < 1 || bits > unit) {
      throw new RangeError(`${where}: a bit-field of ${type} has 1 to ${unit} bits, not ${show(bits)}`);
    }
    const start = !packed && (from % unit) + bits > unit ? roundUp(from, unit) : from;
    const fields: [string, Placement][] = [[key, [Math.floor(start / 8), type, start % 8, bits]]];
    return { fields, end: start + bits, align: packed ? 1 : size };
  }
  const type = has(member, 'anonymous') ? member.anonymous : member;
  const codec = codecOf(type, where);
  const align = packed ? 1 : codec.align;
  const offset = roundUp(from, align * 8) / 8;
  const fields: [string, Placement][] = has(member, 'anonymous')
    ? Object.entries(placementsOf(member.anonymous)).map(([inner, [at, ...rest]]) => [
        inner,
        [offset + at, ...rest] as Placement,
      ])
    : [[key, [offset, type]]];
  return { fields, end: (offset + codec.size) * 8, align };
}

function layOut<T extends Struct>(kind: 'struct' | 'union', members: Members, options: Options) {
  if (typeof members !== 'object' || members === null || Array.isArray(members)) {
    throw new TypeError(`${kind}() takes an object of members, not ${show(members)}`);
  }
  const { name = kind, packed = false, align: leastAlign = 1, ...unknown } = options;
  for (const key of Object.keys(unknown)) throw new TypeError(`${kind}() has no option ${key}`);
  if (!(leastAlign >= 1 && Number.isInteger(Math.log2(leastAlign)))) {
    throw new RangeError(`${name}: align must be a power of two, not ${show(leastAlign)}`);
  }
  const placements: Record<string, Placement> = Object.create(null);
  let end = 0;
  let align = leastAlign;
  for (const [key, member] of kind === 'struct' ? Object.entries(members).slice(0, -1) : []) {
    if (Array.isArray(member) && member[1] === 0)
      throw new TypeError(`${name}: the flexible array ${key} must come last`);
  }
  for (const [key, member] of Object.entries(members)) {
    // JavaScript lists such keys first, whatever their place in the source.
    if (/^\d+$/.test(key)) throw new TypeError(`${name}: a member cannot be named ${key}`);
    const placed = place(key, member, kind === 'union' ? 0 : end, packed, `${name}.${key}`);
    for (const [field, placement] of placed.fields) {
      if (field in placements) throw new TypeError(`${name} has two fields named ${field}`);
      placements[field] = placement;
    }
    end = Math.max(end, placed.end);
    align = Math.max(align, placed.align);
  }
  return structType<T>(name, roundUp(end, align * 8) / 8, align, () => placements);
}

/** `const pair = struct({ key: 'u32', name: ['u8', 16] })`, and then `new pair({ key: 1 })`. */
export function struct<const M extends Members>(members: M, options: Options = {}): StructType<Declared<M>> {
  return layOut('struct', members, options);
}

/** Like `struct`, with every member at offset 0. */
export function union<const M extends Members>(members: M, options: Options = {}): StructType<Declared<M>> {
  return layOut('union', members, options);
}
