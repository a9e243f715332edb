// What differs between machines. A guest runs the host's own Node, so it is of the host's kind.

import { UserError } from '../shared/util/user-error';

export interface Architecture {
  qemu: string;
  /** Debian's package that holds `qemu`. */
  qemuPackage: string;
  machine: string;
  emulatedCpu: string;
  kernelArgs: string;
  /** The option without which the console stays silent. */
  consoleOption: string;
  /** Where a build leaves its image. */
  image: string;
}

const ARCHITECTURES: Record<string, Architecture> = {
  x64: {
    qemu: 'qemu-system-x86_64',
    qemuPackage: 'qemu-system-x86',
    machine: 'q35',
    // A fifth level of page tables is slow to emulate.
    emulatedCpu: 'max,la57=off',
    // On a busy host the timer check fails and panics.
    kernelArgs: 'console=ttyS0 earlyprintk=serial no_timer_check',
    consoleOption: 'SERIAL_8250_CONSOLE',
    image: 'arch/x86/boot/bzImage',
  },
  arm64: {
    qemu: 'qemu-system-aarch64',
    qemuPackage: 'qemu-system-arm',
    machine: 'virt,gic-version=max',
    emulatedCpu: 'cortex-a72',
    kernelArgs: 'console=ttyAMA0 earlycon',
    consoleOption: 'SERIAL_AMBA_PL011_CONSOLE',
    image: 'arch/arm64/boot/Image',
  },
};

export function architecture(): Architecture {
  const known = ARCHITECTURES[process.arch];
  if (!known) throw new UserError(`--kernel works on x86-64 and arm64, not on ${process.arch}`);
  return known;
}
