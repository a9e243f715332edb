// Finds the structs, unions and enums in the compiler's debug information.

import type { Scalar } from '../../shared/bindings-format';
import type { Entry } from './dwarf';
import { type CField, type CRecord, type CType, heldRecords, sizeOf } from './model';

const ENCODING = { boolean: 2, float: 4, signed: 5, signedChar: 6, unsigned: 7, unsignedChar: 8 };
const BYTE: CType = { kind: 'scalar', name: 'u8' };

const isRecord = (entry: Entry) => entry.tag === 'structure_type' || entry.tag === 'union_type';

/** The type behind typedefs and qualifiers. */
function underlying(entry: Entry): Entry {
  const transparent = /^(typedef|(const|volatile|restrict|atomic|enumeration)_type)$/.test(entry.tag);
  return transparent && entry.type ? underlying(entry.type) : entry;
}

/** A type that JavaScript has no value for, such as `long double`, becomes its bytes. */
function baseType({ numbers: { byte_size: size = 0, encoding } }: Entry): CType {
  const scalar = (letter: string): CType => ({ kind: 'scalar', name: `${letter}${size * 8}` as Scalar });
  if (encoding === ENCODING.float && (size === 4 || size === 8)) return scalar('f');
  if (encoding === ENCODING.signed || encoding === ENCODING.signedChar) return scalar('i');
  if ([ENCODING.boolean, ENCODING.unsigned, ENCODING.unsignedChar].includes(encoding ?? 0))
    return scalar('u');
  return { kind: 'array', element: BYTE, length: size };
}

function bitPosition({ numbers }: Entry): number {
  const { data_member_location: offset = 0, byte_size: unit = 0, bit_size: width = 0 } = numbers;
  if (numbers.data_bit_offset !== undefined) return numbers.data_bit_offset;
  // The older form counts down from the top of the storage unit.
  return numbers.bit_offset === undefined ? offset * 8 : (offset + unit) * 8 - numbers.bit_offset - width;
}

function fieldsOf(member: Entry, known: Map<Entry, CRecord>): CField[] {
  if (member.tag !== 'member' || !member.type) return [];
  const type = typeOf(member.type, known);
  const position = bitPosition(member);
  const offset = Math.floor(position / 8);
  if (!member.name) {
    return type.kind === 'record' ? type.fields.map((f) => ({ ...f, offset: offset + f.offset })) : [];
  }
  const width = member.numbers.bit_size;
  return [{ name: member.name, type, offset, ...(width && { bits: { shift: position % 8, width } }) }];
}

function typeOf(declared: Entry, known: Map<Entry, CRecord>): CType {
  const entry = underlying(declared);
  if (entry.tag === 'pointer_type') return { kind: 'scalar', name: 'ptr' };
  if (entry.tag === 'array_type' && entry.type) {
    // Text is bytes, whether or not the architecture's `char` has a sign.
    const innermost = underlying(entry.type).name === 'char' ? BYTE : typeOf(entry.type, known);
    return entry.children.reduceRight<CType>(
      (element, { numbers }) => ({
        kind: 'array',
        element,
        length: numbers.count ?? (numbers.upper_bound ?? -1) + 1,
      }),
      innermost,
    );
  }
  if (!isRecord(entry)) return baseType(entry);
  const record = known.get(entry) ?? {
    kind: 'record',
    name: entry.name,
    spelling: entry.name && `${entry.tag === 'union_type' ? 'union' : 'struct'} ${entry.name}`,
    size: entry.numbers.byte_size ?? 0,
    align: 1,
    fields: entry.children.flatMap((member) => fieldsOf(member, known)),
  };
  known.set(entry, record);
  return record;
}

/** The records declared on `isOwnLine`, and those that they hold. Their alignment is not in DWARF. */
export function findRecords(entries: Entry[], isOwnLine: (line: number) => boolean): Map<string, CRecord> {
  const known = new Map<Entry, CRecord>();
  const own: [string, CRecord][] = [];
  for (const entry of inSourceOrder(entries)) {
    const target = underlying(entry);
    if (!entry.name || !isRecord(target) || target.numbers.declaration) continue;
    const record = typeOf(target, known) as CRecord;
    record.name ??= entry.name;
    record.spelling ??= entry.name;
    if (isOwnLine(entry.numbers.decl_line ?? 0)) own.push([entry.name, record]);
  }
  const records = new Map<string, CRecord>();
  // A tag and a typedef may share a name without being one type.
  const isTaken = (name: string, record: CRecord) => (records.get(name) ?? record) !== record;
  for (const [name, record] of own) {
    for (const held of heldRecords(record)) {
      while (isTaken(held.name as string, held)) held.name += '_';
      records.set(held.name as string, held);
    }
    if (!records.has(name)) records.set(name, record);
  }
  return records;
}

function inSourceOrder(entries: Entry[]): Entry[] {
  return entries.toSorted((a, b) => (a.numbers.decl_line ?? 0) - (b.numbers.decl_line ?? 0));
}

export function findEnums(entries: Entry[], isOwnLine: (line: number) => boolean) {
  // C gives an enum that is declared inside a struct the scope of the file.
  const withNested = (entry: Entry): Entry[] => [
    entry,
    ...(isRecord(entry) ? entry.children.flatMap(withNested) : []),
  ];
  return inSourceOrder(entries.flatMap(withNested))
    .filter(({ tag, numbers }) => tag === 'enumeration_type' && isOwnLine(numbers.decl_line ?? 0))
    .map((entry) => ({
      name: entry.name ?? entries.find(({ tag, type }) => tag === 'typedef' && type === entry)?.name,
      members: entry.children.map((member) => member.name as string),
    }));
}

/** Follows member names and array indexes down from `field`. */
function follow(field: CField, [step, ...rest]: string[]): CField | undefined {
  if (step === undefined) return field;
  const { type, offset } = field;
  if (type.kind === 'array' && Number(step) < type.length) {
    return follow(
      { ...field, type: type.element, offset: offset + Number(step) * sizeOf(type.element) },
      rest,
    );
  }
  const inner = type.kind === 'record' ? type.fields.find(({ name }) => name === step) : undefined;
  return inner && follow({ ...inner, offset: offset + inner.offset }, rest);
}

/** Makes a field of a macro such as `#define si_pid _sifields._kill._pid`, wherever its path leads. */
export function addShorthand(records: Iterable<CRecord>, name: string, expansion: string): boolean {
  const text = expansion.replaceAll(' ', '');
  if (!/^\w+(\.\w+|\[\d\])*$/.test(text)) return false;
  const path = text.match(/\w+/g) as string[];
  let added = false;
  for (const record of records) {
    const field = follow({ name, type: record, offset: 0 }, path);
    if (!field || record.fields.some((other) => other.name === name)) continue;
    record.fields.push({ ...field, name });
    added = true;
  }
  return added;
}
