// What bindgen learns from the compiler about some headers, for one architecture.

import type { Scalar } from '../../shared/bindings-format';

export type Value = bigint | number | string;

export type CType =
  { kind: 'scalar'; name: Scalar } | { kind: 'array'; element: CType; length: number } | CRecord;

/** A struct or union. The fields of its anonymous members stand among its own. */
export interface CRecord {
  kind: 'record';
  /** Its tag, or else the name of its typedef. */
  name?: string;
  /** How C refers to it: `struct stat`, `sigset_t`. */
  spelling?: string;
  size: number;
  align: number;
  fields: CField[];
}

export interface CField {
  name: string;
  type: CType;
  offset: number;
  bits?: { shift: number; width: number };
}

/** An ioctl number that each argument, from 0 to `most`, raises by its `step`. */
export interface IoctlFamily {
  base: number;
  parameters: { name: string; step: number; most: number }[];
}

export interface Definitions {
  /** As `process.arch` names it. */
  architecture: string;
  /** Integers are bigints here. */
  constants: Map<string, Value>;
  ioctlFamilies: Map<string, IoctlFamily>;
  /** The constants of each named enum. */
  enums: Map<string, string[]>;
  /** By tag and by typedef, so one record may stand under several names. */
  records: Map<string, CRecord>;
  /** Macros that look like values but are not constants, with the reason. */
  leftOut: Map<string, string>;
}

export function sizeOf(type: CType): number {
  if (type.kind === 'scalar') return type.name === 'ptr' ? 8 : Number(type.name.slice(1)) / 8;
  return type.kind === 'array' ? type.length * sizeOf(type.element) : type.size;
}

/** The named records that `type` holds by value, at any depth. */
export function heldRecords(type: CType): CRecord[] {
  if (type.kind === 'scalar') return [];
  if (type.kind === 'array') return heldRecords(type.element);
  return [...type.fields.flatMap((field) => heldRecords(field.type)), ...(type.name ? [type] : [])];
}
