// Writes a struct as TypeScript: an interface for the type checker, and a layout for run time.

import { fill, quote } from './emit-text';
import type { CField, CRecord, CType } from './model';

export interface Style {
  /** The exported name of a named record. */
  nameOf(name: string): string;
  compact: boolean;
}

const distinct = (items: string[]) => [...new Set(items)];

function block(items: string[], indent: string, { compact }: Style): string {
  if (items.length === 0) return '{}';
  const inner = `${indent}  `;
  return `{\n${compact ? fill(items, inner) : items.map((item) => inner + item).join('\n')}\n${indent}}`;
}

/** `indent` is that of the line on which the type starts. */
function readsAs(type: CType, indent: string, style: Style): string {
  if (type.kind === 'scalar') return /^([iu](8|16|32)|f\d+)$/.test(type.name) ? 'number' : 'bigint';
  if (type.kind === 'record') {
    return type.name ? style.nameOf(type.name) : `$.Struct & ${members([type], indent, style)}`;
  }
  const isBytes = type.element.kind === 'scalar' && type.element.name === 'u8';
  return isBytes ? '$.Bytes' : `$.CArray<${readsAs(type.element, indent, style)}>`;
}

function accessTypes({ type, bits }: CField, indent: string, style: Style): { get: string; set: string } {
  const get = bits && bits.width <= 32 ? 'number' : readsAs(type, indent, style);
  // Spelling out an unnamed struct for the setter too would double the text at each level of nesting.
  if (get.includes('{')) return { get, set: get };
  if (type.kind !== 'scalar') return { get, set: `$.Init<${get}>` };
  if (type.name === 'ptr') return { get, set: '$.Pointer' };
  if (type.name.startsWith('f')) return { get, set: get };
  return { get, set: type.name === 'u64' && !bits ? '$.Word | boolean' : '$.IntLike' };
}

/** The fields that any of `variants` has, each with every type that it has in them. */
export function members(variants: CRecord[], indent: string, style: Style): string {
  const fields = variants.flatMap((record) => record.fields);
  const items = distinct(fields.map(({ name }) => name)).map((name) => {
    const types = fields.filter((f) => f.name === name).map((f) => accessTypes(f, `${indent}  `, style));
    const get = distinct(types.map((type) => type.get)).join(' | ');
    const set = distinct(types.map((type) => type.set)).join(' | ');
    return get === set ? `${name}: ${get};` : `get ${name}(): ${get}; set ${name}(v: ${set});`;
  });
  return block(items, indent, style);
}

function fieldType(type: CType, path: string, indent: string, style: Style): string {
  if (type.kind === 'scalar') return quote(type.name);
  if (type.kind === 'array') return `[${fieldType(type.element, path, indent, style)}, ${type.length}]`;
  return type.name ? style.nameOf(type.name) : `$layout(${layoutArguments(type, path, indent, style)})`;
}

export function layoutArguments(record: CRecord, path: string, indent: string, style: Style): string {
  const items = record.fields.map(({ name, type, offset, bits }) => {
    const placement = [offset, fieldType(type, `${path}.${name}`, `${indent}  `, style)];
    if (bits) placement.push(bits.shift, bits.width);
    // tsc expects a key such as `constructor` to have the type that it has in Object.
    return `${name}: [${placement.join(', ')}]${name in Object.prototype ? ' as const' : ''},`;
  });
  return `${quote(path)}, ${record.size}, ${record.align}, () => (${block(items, indent, style)})`;
}
