// The types that describe structs, their fields and the values that those take.

import type { Integer, Scalar } from '../../../shared/bindings-format';

export type { Integer, NarrowInteger, Scalar } from '../../../shared/bindings-format';

/** An integer of any C type. A number must be exact, so beyond 2 ** 53 it has to be a bigint. */
export type Int = number | bigint;
/** What an integer argument or field takes. A boolean is 1 or 0, as in C. */
export type IntLike = Int | boolean;

/** The key under which a struct or an array gives its memory. */
export const BYTES: unique symbol = Symbol.for('ktest.bytes');

/** An instance of a struct or union. Its only named properties are its fields. */
export interface Struct {
  readonly [BYTES]: Uint8Array;
}

/** A C array, read and written in place. An index outside it is a RangeError. */
export interface CArray<T> extends Struct, Iterable<T> {
  readonly length: number;
  [index: number]: T;
}

/** What an array of `char` or `u8` reads as: a view of the struct's own memory. */
export type Bytes = Buffer;
export type Memory = ArrayBufferView | Struct;
/** What a 64-bit field takes. An unsigned one takes memory too, as the kernel passes pointers in `__u64`. */
export type Word = number | bigint | Memory | null;
/** What a pointer field takes. A string is copied, with a NUL at its end. */
export type Pointer = Word | string;

/** The members of libc's `epoll_data_t`. */
export interface EpollData {
  get ptr(): bigint;
  set ptr(value: Pointer);
  get fd(): number;
  set fd(value: IntLike);
  get u32(): number;
  set u32(value: IntLike);
  get u64(): bigint;
  set u64(value: Word | boolean);
}

/** What may be stored in a field that reads as `T`. Whatever it leaves out becomes zero. */
export type Init<T> = T extends number
  ? IntLike
  : T extends bigint
    ?
        | Pointer
        | boolean
        | (T extends EpollData ? { [Name in keyof EpollData]?: Init<EpollData[Name]> } : never)
    : T extends Bytes
      ? string | Memory | readonly number[]
      : T extends CArray<infer Element>
        ? Iterable<Init<Element>>
        : T extends Struct
          ? string & keyof T extends never
            ? object
            : { [Name in string & keyof T]?: Init<T[Name]> }
          : T;

export interface StructType<T extends Struct = Struct> {
  /** A zeroed instance. `flexibleLength` makes room for that many elements in its flexible array. */
  new (init?: Init<T>, flexibleLength?: number): T;
  readonly prototype: T;
  readonly name: string;
  readonly size: number;
  readonly align: number;
  /** Lays the struct over existing memory, as a cast does in C. */
  at(memory: Memory, offset?: number): T;
  /** Instances side by side in new memory: that many zeroed ones, or one for each initializer. */
  array(elements: number | Iterable<Init<T>>): CArray<T>;
}

/** Any struct type, whatever its fields. */
export type SomeStructType = Pick<StructType, 'prototype' | 'name' | 'size' | 'align'>;

/** `[element, length]` is an array, and a flexible one if the length is 0. */
export type FieldType = Scalar | SomeStructType | readonly [element: FieldType, length: number];

/** Where a field lies. A bit-field starts `shift` bits above the lowest bit of the byte at `offset`. */
export type Placement =
  | readonly [offset: number, type: FieldType]
  | readonly [offset: number, type: Integer, shift: number, width: number];

export type Placements = Readonly<Record<string, Placement>>;
