// What a kernel's image says about itself.

import { basename } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { elfArchitecture } from '../shared/binaries';
import { readUserFile } from '../shared/util/text-file';
import { UserError } from '../shared/util/user-error';
import { ARCHITECTURES, type Architecture } from './architecture';

export interface ImageFacts {
  arch?: Architecture;
  release?: string;
  /** The emulated processor, where the architecture's usual one will not do. */
  cpu?: string;
}

const holds = (bytes: Buffer, offset: number, text: string): boolean =>
  bytes.toString('latin1', offset, offset + text.length) === text;

/** arm64's Image.gz, and its vmlinuz.efi, whose header gives the place and size of what it wraps. */
function unpacked(bytes: Buffer): Buffer {
  try {
    const isWrapped = holds(bytes, 0, 'MZ') && holds(bytes, 4, 'zimg');
    const inner = isWrapped
      ? bytes.subarray(bytes.readUInt32LE(8)).subarray(0, bytes.readUInt32LE(12))
      : bytes;
    return holds(inner, 0, '\x1f\x8b') ? gunzipSync(inner) : bytes;
  } catch {
    // QEMU says what is wrong with it.
    return bytes;
  }
}

function efiMachineOf(bytes: Buffer): number | undefined {
  const at = holds(bytes, 0, 'MZ') && bytes.length >= 0x40 ? bytes.readUInt32LE(0x3c) : bytes.length;
  return at + 6 <= bytes.length && holds(bytes, at, 'PE\0\0') ? bytes.readUInt16LE(at + 4) : undefined;
}

function architectureOf(path: string, bytes: Buffer): Architecture | undefined {
  const [efi, elf] = [efiMachineOf(bytes), elfArchitecture(bytes)];
  const arch = ARCHITECTURES.find(
    ({ magic, efiMachine, node }) => holds(bytes, ...magic) || efi === efiMachine || elf === node,
  );
  if (arch || (efi ?? elf) === undefined) return arch;
  throw new UserError(`${path} is for neither ${ARCHITECTURES.map(({ name }) => name).join(' nor ')}`);
}

/** An x86 image's setup header points at its version. Others may say it in their text or their name. */
function releaseOf(path: string, bytes: Buffer): string | undefined {
  const hasHeader = holds(bytes, 0x202, 'HdrS') && bytes.length > 0x210;
  const at = hasHeader ? bytes.readUInt16LE(0x20e) + 0x200 : bytes.indexOf('Linux version ') + 14;
  const stated = /^\d+\.\d+[^\s\0]*/.exec(bytes.toString('latin1', at, at + 80))?.[0];
  return stated ?? /^[a-z]+-(\d.*)$/i.exec(basename(path))?.[1];
}

export function readImage(path: string): ImageFacts {
  const bytes = unpacked(readUserFile(path, 2 ** 31 - 1));
  const arch = architectureOf(path, bytes);
  const cpu = arch && holds(bytes, ...arch.magic) ? arch.cpuFor?.(bytes) : undefined;
  return { arch, release: releaseOf(path, bytes), cpu };
}
