// Makes a struct type from a finished layout. Its fields are built when it is first used.
// biome-ignore-all lint/complexity/noThisInStatic: `this` is the struct type, a subclass of Instance

import { inspect } from 'node:util';
import { arrayCodec, newArray } from './arrays';
import { allocate, bytesOf, checkCount, copy, isMemory, show, slice } from './memory';
import { bitField, type Codec, scalars } from './scalars';
import {
  BYTES,
  type FieldType,
  type Memory,
  type Placements,
  type SomeStructType,
  type Struct,
  type StructType,
} from './types';

const VIEW = Symbol('view');
const CLASS = Symbol('class');
const LAYOUT = Symbol('layout');

interface Field {
  offset: number;
  codec: Codec;
}

interface Layout {
  name: string;
  size: number;
  align: number;
  place(): Placements;
  fields?: Map<string, Field>;
  codec?: Codec;
}

type Class = typeof Instance;

class Instance {
  declare static [LAYOUT]: Layout;
  declare [CLASS]: Class;
  declare [VIEW]: DataView;
  declare [BYTES]: Uint8Array;

  constructor(init: unknown = {}, flexibleLength?: number) {
    const { name, size, align } = new.target[LAYOUT];
    const codec = structCodec(new.target);
    const needed = Math.max(codec.extent?.(init) ?? size, flexibleSize(new.target, flexibleLength));
    attach(this, allocate(needed, align));
    initialize(new.target, this[VIEW], init, name);
  }

  static get size(): number {
    return this[LAYOUT].size;
  }

  static get align(): number {
    return this[LAYOUT].align;
  }

  static at(memory: Memory, offset = 0): Instance {
    const { name, size } = this[LAYOUT];
    const bytes = bytesOf(memory);
    if (checkCount(`the offset of ${name}`, offset) + size > bytes.length) {
      throw new RangeError(`${name} needs ${size} bytes at offset ${offset}, in memory of ${bytes.length}`);
    }
    return structCodec(this).read(slice(bytes, 0), offset) as Instance;
  }

  static array(elements: unknown): unknown {
    return newArray(structCodec(this), elements, `${this[LAYOUT].name}[]`);
  }

  [inspect.custom](): object {
    const fields = [...fieldsOf(classOf(this))];
    return Object.fromEntries(
      fields.map(([name, { codec, offset }]) => [name, codec.read(this[VIEW], offset)]),
    );
  }
}

// Not `constructor`, which a field may be named.
const classOf = (instance: Instance) => instance[CLASS];
const isClass = (type: unknown): type is Class => typeof type === 'function' && LAYOUT in type;

function attach(instance: Instance, view: DataView): Instance {
  instance[VIEW] = view;
  instance[BYTES] = new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
  // So that setting a misspelt field throws.
  return Object.freeze(instance);
}

function flexibleSize(type: Class, length: number | undefined): number {
  if (length === undefined) return 0;
  const { name } = type[LAYOUT];
  checkCount(`the flexible length of ${name}`, length);
  const arrays = [...fieldsOf(type).values()].filter(({ codec }) => codec.stride !== undefined);
  if (arrays.length === 0) throw new TypeError(`${name} has no flexible array to give a length`);
  return Math.max(...arrays.map(({ offset, codec }) => offset + length * (codec.stride ?? 0)));
}

function initialize(type: Class, view: DataView, init: unknown, where: string): void {
  const { name } = type[LAYOUT];
  if (init instanceof Instance && classOf(init)[LAYOUT] === type[LAYOUT]) {
    copy(init[BYTES], view);
    return;
  }
  if (typeof init !== 'object' || init === null || isMemory(init) || Symbol.iterator in init) {
    const seen = init instanceof Instance ? `a ${classOf(init).name} of another type` : show(init);
    throw new TypeError(`${where} takes a ${name} or an object of its fields, not ${seen}`);
  }
  for (const [key, value] of Object.entries(init)) {
    const field = fieldsOf(type).get(key);
    if (!field) throw new TypeError(`${name} has no field ${key}`);
    field.codec.write(view, field.offset, value, `${where}.${key}`);
  }
}

function fieldsOf(type: Class): Map<string, Field> {
  const layout = type[LAYOUT];
  if (layout.fields) return layout.fields;
  // A user's subclass shares the layout, so the accessors belong on the class that owns it.
  if (!Object.hasOwn(type, LAYOUT)) return fieldsOf(Object.getPrototypeOf(type));
  const fields = new Map<string, Field>();
  for (const [key, at] of Object.entries(layout.place())) {
    const where = `${layout.name}.${key}`;
    const [offset] = at;
    const codec = at.length === 4 ? bitField(at[1], at[2], at[3]) : codecOf(at[1], where);
    fields.set(key, { offset, codec });
    Object.defineProperty(type.prototype, key, {
      enumerable: true,
      get(this: Instance) {
        return codec.read(this[VIEW], offset);
      },
      set(this: Instance, value: unknown) {
        codec.write(this[VIEW], offset, value, where);
      },
    });
  }
  type.prototype[CLASS] = type;
  layout.fields = fields;
  return fields;
}

function structCodec(type: Class): Codec {
  const layout = type[LAYOUT];
  if (layout.codec) return layout.codec;
  const { size, align } = layout;
  const open = [...fieldsOf(type)].filter(([, { codec }]) => codec.extent);
  const extent = (init: unknown) =>
    init instanceof Instance
      ? Math.max(size, init[BYTES].length)
      : Math.max(
          size,
          ...open.map(([key, { offset, codec }]) => offset + (codec.extent?.(Object(init)[key]) ?? 0)),
        );
  layout.codec = {
    size,
    align,
    ...(open.length > 0 && { extent }),
    read: (view, offset) =>
      attach(Object.create(type.prototype), slice(view, offset, open.length > 0 ? undefined : size)),
    write(view, offset, value, where) {
      const needed = extent(value);
      if (offset + needed > view.byteLength) {
        throw new RangeError(`${where} has ${view.byteLength - offset} bytes, too few for ${needed}`);
      }
      // Built aside, so that a refused value changes nothing.
      const built = allocate(needed, 1);
      initialize(type, built, value, where);
      copy(built, slice(view, offset, needed));
    },
  };
  return layout.codec;
}

const specialCodecs = new WeakSet<object>();

export function codecOf(type: FieldType, where: string): Codec {
  if (typeof type === 'string' && Object.hasOwn(scalars, type)) return scalars[type];
  if (Array.isArray(type)) return arrayCodec(codecOf(type[0], where), type[1], where);
  if (isClass(type)) return structCodec(type);
  if (specialCodecs.has(type as object)) return type as unknown as Codec;
  const known = Object.keys(scalars).join(' ');
  throw new TypeError(`${where}: ${show(type)} is not a struct type, [type, length] or one of ${known}`);
}

export function structType<T extends Struct>(
  name: string,
  size: number,
  align: number,
  place: () => Placements,
): StructType<T> {
  const type = class extends Instance {};
  type[LAYOUT] = { name, size, align, place };
  return Object.defineProperty(type, 'name', { value: name }) as unknown as StructType<T>;
}

/** The same layout, with one field read and written in a way of its own. */
export function withCodec<T extends Struct>(
  type: SomeStructType,
  field: string,
  codec: Codec,
): StructType<T> {
  specialCodecs.add(codec);
  return structType(type.name, type.size, type.align, () => {
    const placements = placementsOf(type);
    return { ...placements, [field]: [placements[field][0], codec as unknown as FieldType] };
  });
}

export function placementsOf(type: SomeStructType): Placements {
  if (!isClass(type)) throw new TypeError(`expected a struct type, not ${show(type)}`);
  return type[LAYOUT].place();
}

/** As in C, a struct's size leaves out its flexible array; `bytesOf(x).length` counts it. */
export function sizeof(thing: FieldType | Memory): number {
  if (thing instanceof Instance) return classOf(thing).size;
  return isMemory(thing) ? bytesOf(thing).length : codecOf(thing, 'sizeof').size;
}

/** `offsetof(seccomp_data, 'nr')`, in bytes. As in C, a bit-field has none. */
export function offsetof<T extends Struct>(type: StructType<T>, field: string & keyof T): number {
  const placements = placementsOf(type);
  if (!Object.hasOwn(placements, field)) throw new TypeError(`${type.name} has no field ${field}`);
  if (placements[field].length === 4) throw new TypeError(`${type.name}.${field} is a bit-field`);
  return placements[field][0];
}
