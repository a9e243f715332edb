// The programs that a boot needs, with messages that say what to install.

import { readFileSync } from 'node:fs';
import { UserError } from '../shared/util/user-error';
import { which } from '../shared/util/which';
import type { Architecture } from './architecture';
import { Sysroot } from './sysroot';
import { addonFor } from './sysroot/addon';

export interface BootTools {
  qemu: string;
  /** The host's. */
  busybox: string;
  /** For a guest that does not run the host's own binaries. */
  own?: { sysroot: Sysroot; busybox: string; addon: string };
}

function isStatic(path: string): boolean {
  const PT_INTERP = 3;
  const elf = readFileSync(path);
  if (elf.toString('latin1', 0, 5) !== '\x7fELF\x02') return false;
  const [start, size, count] = [Number(elf.readBigUInt64LE(32)), elf.readUInt16LE(54), elf.readUInt16LE(56)];
  return !Array.from({ length: count }, (_, index) => elf.readUInt32LE(start + index * size)).includes(
    PT_INTERP,
  );
}

function staticBusybox(find: (name: string) => string | undefined, where: string): string {
  const path = ['busybox', 'busybox-static', 'busybox.static']
    .map(find)
    .find((each) => each && isStatic(each));
  if (!path) throw new UserError(`a guest needs a statically linked busybox ${where}`);
  return path;
}

export async function findBootTools(
  arch: Architecture,
  given: { sysroot?: string },
  warn: (text: string) => void,
): Promise<BootTools> {
  const qemu = which(arch.qemu);
  if (!qemu)
    throw new UserError(
      `a guest needs ${arch.qemu} on the PATH: install QEMU (apt install ${arch.qemuPackage})`,
    );
  const busybox = staticBusybox(which, 'on the PATH (apt install busybox-static)');
  const sysroot = Sysroot.find(arch, given.sysroot);
  const own = sysroot && {
    sysroot,
    busybox: staticBusybox(
      (name) => (sysroot.programs.has(name) ? sysroot.program(name) : undefined),
      `in the sysroot ${sysroot.root}`,
    ),
    addon: await addonFor(sysroot, warn),
  };
  return { qemu, busybox, own };
}
