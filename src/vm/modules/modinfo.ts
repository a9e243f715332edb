// Reads a module file: its bytes without compression, and what its `.modinfo` section declares.

import { execFile } from 'node:child_process';
import { closeSync, openSync, readFileSync, readSync } from 'node:fs';
import { basename, extname } from 'node:path';
import { promisify } from 'node:util';
import { gunzipSync } from 'node:zlib';
import { which } from '../../shared/util/which';

export const MODULE_ENDING = /\.ko(?:\.(?:gz|xz|zst))?$/;

export interface ModuleInfo {
  path: string;
  depends: string[];
  /** Names or aliases that are wanted first, and may be absent. */
  softDepends: string[];
  aliases: string[];
}

/** The kernel takes `-` and `_` for the same. */
export const canonical = (name: string): string => name.replaceAll('-', '_');
export const moduleName = (path: string): string => canonical(basename(path).replace(MODULE_ENDING, ''));
export const isCompressed = (path: string): boolean => !path.endsWith('.ko');

/** Several files, compressed alike, come out joined. */
export async function moduleBytes(paths: string[], busybox: string): Promise<Buffer> {
  const ending = extname(paths[0]);
  if (ending === '.ko') return Buffer.concat(paths.map((path) => readFileSync(path)));
  if (ending === '.gz') return Buffer.concat(paths.map((path) => gunzipSync(readFileSync(path))));
  const [program, ...args] = ending === '.zst' ? ['zstd'] : which('xz') ? ['xz'] : [busybox, 'xz'];
  if (!which(program)) throw new Error(`install ${program} to unpack it`);
  const options = { encoding: 'buffer', maxBuffer: 2 ** 31 } as const;
  return (await promisify(execFile)(program, [...args, '-dc', ...paths], options)).stdout;
}

const ELF_MAGIC = '\x7fELF\x02\x01';

/** A module ends with its table of sections, and perhaps a signature after that. */
function splitModules(joined: Buffer): Buffer[] {
  const modules: Buffer[] = [];
  for (let rest = joined; rest.length > 0; ) {
    const tableEnd = Number(rest.readBigUInt64LE(40)) + rest.readUInt16LE(58) * rest.readUInt16LE(60);
    const next = rest.indexOf(ELF_MAGIC, Math.max(tableEnd, 1), 'latin1');
    const end = next < 0 ? rest.length : next;
    modules.push(rest.subarray(0, end));
    rest = rest.subarray(end);
  }
  return modules;
}

type ReadAt = (offset: number, length: number) => Buffer;

/** For 64-bit little-endian ELF, which is all that a guest can be. */
function sectionOf(read: ReadAt, name: string): string {
  const header = read(0, 64);
  if (header.toString('latin1', 0, 6) !== ELF_MAGIC) throw new Error('it is no 64-bit ELF file');
  const [size, count, namesIndex] = [58, 60, 62].map((offset) => header.readUInt16LE(offset));
  const table = read(Number(header.readBigUInt64LE(40)), size * count);
  const word = (index: number, offset: number) => Number(table.readBigUInt64LE(index * size + offset));
  const contents = (index: number) => read(word(index, 24), word(index, 32)).toString('latin1');
  const names = contents(namesIndex);
  for (let index = 0; index < count; index++) {
    if (names.startsWith(`${name}\0`, table.readUInt32LE(index * size))) return contents(index);
  }
  return '';
}

/** A build tree's modules are large with debugging data, so only the section itself is read. */
function sectionOfPlainFile(path: string, name: string): string {
  const fd = openSync(path, 'r');
  try {
    return sectionOf((offset, length) => {
      const bytes = Buffer.alloc(length);
      return bytes.subarray(0, readSync(fd, bytes, 0, length, offset));
    }, name);
  } finally {
    closeSync(fd);
  }
}

const sectionOfBytes = (bytes: Buffer, name: string): string =>
  sectionOf((offset, length) => bytes.subarray(offset, offset + length), name);

/** Whether any of these sections holds something. */
export async function hasSection(path: string, busybox: string, names: string[]): Promise<boolean> {
  const bytes = isCompressed(path) && (await moduleBytes([path], busybox));
  return names.some((name) => (bytes ? sectionOfBytes(bytes, name) : sectionOfPlainFile(path, name)));
}

/** From text such as `pre: a b post: c`. */
export const wantedFirst = (softdep: string): string[] =>
  /\bpre:(.*?)(?:\bpost:|$)/.exec(softdep)?.[1].match(/\S+/g) ?? [];

function describe(path: string, section: string): ModuleInfo {
  const entries = section.split('\0');
  const values = (key: string) =>
    entries.filter((entry) => entry.startsWith(`${key}=`)).map((entry) => entry.slice(key.length + 1));
  return {
    path,
    depends: values('depends').flatMap((list) => list.split(',').filter(Boolean).map(canonical)),
    softDepends: values('softdep').flatMap(wantedFirst),
    aliases: values('alias'),
  };
}

/** Takes many files at once, since starting a program costs more than unpacking one. */
export async function readModuleInfo(paths: string[], busybox: string): Promise<ModuleInfo[]> {
  if (!paths.some(isCompressed))
    return paths.map((path) => describe(path, sectionOfPlainFile(path, '.modinfo')));
  const joined = await moduleBytes(paths, busybox);
  const modules = paths.length > 1 ? splitModules(joined) : [joined];
  if (modules.length !== paths.length) throw new Error('the files cannot be told apart');
  return modules.map((bytes, index) => describe(paths[index], sectionOfBytes(bytes, '.modinfo')));
}
