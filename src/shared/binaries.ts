// Where the addon is, and which machine a binary is for.

import { closeSync, openSync, readSync } from 'node:fs';
import { join } from 'node:path';

export const packageRoot = join(__dirname, '../..');

/** Where a guest of another architecture than its host's is given the addon. */
export const GUEST_ADDON = '/run/ktest/ktest.node';

const ELF_MACHINES: Record<number, string> = { 62: 'x64', 183: 'arm64' };

/** As in `process.arch`, or 'other'. Nothing if the bytes do not open an ELF file. */
export function elfArchitecture(bytes: Buffer): string | undefined {
  if (bytes.length < 20 || bytes.toString('latin1', 0, 4) !== '\x7fELF') return undefined;
  return ELF_MACHINES[bytes.readUInt16LE(18)] ?? 'other';
}

export function architectureOfFile(path: string): string | undefined {
  const header = Buffer.alloc(20);
  let fd: number | undefined;
  try {
    fd = openSync(path, 'r');
    readSync(fd, header);
    return elfArchitecture(header);
  } catch {
    return undefined;
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}

/** As @napi-rs/cli lays it out. */
export const prebuiltAddon = (arch: string): string =>
  join(packageRoot, 'npm', `linux-${arch}-gnu`, `ktest.linux-${arch}-gnu.node`);

/** The best that there is for an architecture. */
export function addonPath(arch: string = process.arch): string | undefined {
  const own = Object.values(ELF_MACHINES).includes(arch) ? arch : 'other';
  return [join(packageRoot, 'build/Release/ktest.node'), prebuiltAddon(arch), GUEST_ADDON].find(
    (path) => architectureOfFile(path) === own,
  );
}
