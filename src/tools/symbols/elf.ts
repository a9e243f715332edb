// Reads the sections, symbols and relocations of a 64-bit little-endian ELF file, without loading all of it.

import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { systemErrorText } from '../../shared/util/text-file';
import { UserError } from '../../shared/util/user-error';

export interface Section {
  name: string;
  type: number;
  isCode: boolean;
  /** A module's sections all start at 0, so they are given places 4 GiB apart. */
  address: bigint;
  offset: number;
  size: number;
  link: number;
  info: number;
}

export interface ElfSymbol {
  name: string;
  /** Absent for one that is defined elsewhere. */
  section?: Section;
  address: bigint;
}

const MAGIC = '\x7fELF\x02\x01';
const RELOCATABLE = 1;
const [SYMBOL_TABLE, RELOCATIONS, NOTES] = [2, 4, 7];
const EXECUTABLE = 4;
const GNU_BUILD_ID = 3;

function entriesOf(bytes: Buffer, size: number): number[] {
  return Array.from({ length: Math.floor(bytes.length / size) }, (_, index) => index * size);
}

const stringAt = (table: Buffer, at: number): string => table.toString('latin1', at, table.indexOf(0, at));

/** From a series of ELF notes. */
export function buildIdIn(notes: Buffer): string | undefined {
  const padded = (size: number) => Math.ceil(size / 4) * 4;
  for (let at = 0; at + 12 <= notes.length; ) {
    const [nameSize, size, type] = [0, 4, 8].map((field) => notes.readUInt32LE(at + field));
    const start = at + 12 + padded(nameSize);
    if (type === GNU_BUILD_ID && stringAt(notes, at + 12) === 'GNU')
      return notes.toString('hex', start, start + size);
    at = start + padded(size);
  }
}

export class Elf {
  readonly machine: number;
  readonly isModule: boolean;
  readonly sections: Section[];
  #symbols?: ElfSymbol[];

  constructor(readonly path: string) {
    const header = this.read({ offset: 0, size: 64 });
    if (header.toString('latin1', 0, MAGIC.length) !== MAGIC)
      throw new UserError(`${path} is not a 64-bit ELF file, as vmlinux is`);
    this.isModule = header.readUInt16LE(16) === RELOCATABLE;
    this.machine = header.readUInt16LE(18);
    const table = this.read({
      offset: Number(header.readBigUInt64LE(40)),
      size: header.readUInt16LE(60) * 64,
    });
    const extentAt = (at: number) => ({
      offset: Number(table.readBigUInt64LE(at + 24)),
      size: Number(table.readBigUInt64LE(at + 32)),
    });
    const namesAt = header.readUInt16LE(62) * 64;
    const names = namesAt < table.length ? this.read(extentAt(namesAt)) : Buffer.alloc(0);
    this.sections = entriesOf(table, 64).map((at, index) => ({
      name: stringAt(names, table.readUInt32LE(at)),
      type: table.readUInt32LE(at + 4),
      isCode: (table[at + 8] & EXECUTABLE) !== 0,
      address: this.isModule ? BigInt(index) << 32n : table.readBigUInt64LE(at + 16),
      ...extentAt(at),
      link: table.readUInt32LE(at + 40),
      info: table.readUInt32LE(at + 44),
    }));
  }

  read({ offset, size }: Pick<Section, 'offset' | 'size'>): Buffer {
    let fd: number | undefined;
    try {
      fd = openSync(this.path, 'r');
      if (offset + size > fstatSync(fd).size) throw new Error('it is cut short, or is no ELF file');
      const bytes = Buffer.allocUnsafe(size);
      readSync(fd, bytes, 0, size, offset);
      return bytes;
    } catch (error) {
      throw new UserError(`cannot read ${this.path}: ${systemErrorText(error)}`);
    } finally {
      if (fd !== undefined) closeSync(fd);
    }
  }

  get hasLines(): boolean {
    return this.sections.some(({ name }) => /^\.z?debug_line$/.test(name));
  }

  get buildId(): string | undefined {
    const notes = this.sections.filter(({ type }) => type === NOTES);
    return notes.map((section) => buildIdIn(this.read(section))).find(Boolean);
  }

  get symbols(): ElfSymbol[] {
    this.#symbols ??= this.sections
      .filter(({ type }) => type === SYMBOL_TABLE)
      .flatMap((each) => this.#symbolsIn(each));
    return this.#symbols;
  }

  codeAt(address: bigint): Section | undefined {
    return this.sections.find(
      (each) => each.isCode && address >= each.address && address - each.address < each.size,
    );
  }

  /** The places in a module's code that refer to a symbol. */
  referencesTo(name: string): bigint[] {
    const wanted = this.symbols.findIndex((symbol) => symbol.name === name);
    const tables = this.sections.filter(
      ({ type, info }) => type === RELOCATIONS && this.sections[info]?.isCode,
    );
    return tables.flatMap((table) => {
      const bytes = this.read(table);
      return entriesOf(bytes, 24)
        .filter((at) => bytes.readUInt32LE(at + 12) === wanted)
        .map((at) => this.sections[table.info].address + bytes.readBigUInt64LE(at));
    });
  }

  #symbolsIn(table: Section): ElfSymbol[] {
    const [bytes, names] = [this.read(table), this.read(this.sections[table.link])];
    return entriesOf(bytes, 24).map((at) => {
      const index = bytes.readUInt16LE(at + 6);
      const section = index === 0 ? undefined : this.sections[index];
      const base = this.isModule && section ? section.address : 0n;
      return {
        name: stringAt(names, bytes.readUInt32LE(at)),
        section,
        address: base + bytes.readBigUInt64LE(at + 8),
      };
    });
  }
}
