// What differs between machines.

import { UserError } from '../shared/util/user-error';

export interface Architecture {
  /** As `--arch` and messages have it. */
  name: string;
  /** As in `process.arch` and in the names of npm's packages. */
  node: string;
  debian: string;
  /** Opens the names of its cross compilers, and names its folder of libraries. */
  triplet: string;
  otherNames: string[];
  qemu: string;
  /** Debian's package that holds `qemu`. */
  qemuPackage: string;
  machine: string;
  emulatedCpu: string;
  /** For an image that needs more than `emulatedCpu` has. */
  cpuFor?(image: Buffer): string | undefined;
  kernelArgs: string;
  /** The option without which the console stays silent. */
  consoleOption: string;
  /** Where a build leaves its image. */
  image: string;
  /** What marks that image. */
  magic: [offset: number, text: string];
  /** Its number in the header of an EFI program. */
  efiMachine: number;
  /** What `--build` enables for its machine, beyond the base configuration. */
  buildOptions: string;
  /** Firmware that counts down from 2^27 and then stops the machine: machine code by offset. */
  countdown: Record<number, string>;
}

export const ARCHITECTURES: Architecture[] = [
  {
    name: 'x86_64',
    node: 'x64',
    debian: 'amd64',
    triplet: 'x86_64-linux-gnu',
    otherNames: ['x86-64', 'x86'],
    qemu: 'qemu-system-x86_64',
    qemuPackage: 'qemu-system-x86',
    machine: 'q35',
    // A fifth level of page tables is slow to emulate, and with ERMS memory is copied and cleared bytewise.
    emulatedCpu: 'max,la57=off,erms=off',
    // On a busy host the timer check fails and panics.
    kernelArgs: 'console=ttyS0 earlyprintk=serial no_timer_check',
    consoleOption: 'SERIAL_8250_CONSOLE',
    image: 'arch/x86/boot/bzImage',
    magic: [0x202, 'HdrS'],
    efiMachine: 0x8664,
    buildOptions:
      '64BIT KERNEL_GZIP SERIAL_8250 SERIAL_8250_CONSOLE EARLY_PRINTK ACPI X86_PM_TIMER HYPERVISOR_GUEST PARAVIRT KVM_GUEST UNWINDER_ORC',
    countdown: {
      // mov $1<<27, %ecx; 1: dec %ecx; jnz 1b; mov $0xcf9, %dx; mov $6, %al; out %al, %dx; jmp .
      0: '66b900000008 6649 75fc baf90c b006 ee ebfe',
      // The reset vector: ljmp $0xf000, $0
      65520: 'ea000000f0',
    },
  },
  {
    name: 'arm64',
    node: 'arm64',
    debian: 'arm64',
    triplet: 'aarch64-linux-gnu',
    otherNames: ['aarch64'],
    qemu: 'qemu-system-aarch64',
    qemuPackage: 'qemu-system-arm',
    machine: 'virt,gic-version=max',
    emulatedCpu: 'cortex-a72',
    // Bits 1 and 2 of the header's flags give the page size. The quick Cortex-A72 lacks 16K.
    cpuFor: (image) => (((image[24] >> 1) & 3) === 2 ? 'max,pauth-impdef=on' : undefined),
    kernelArgs: 'console=ttyAMA0 earlycon',
    consoleOption: 'SERIAL_AMBA_PL011_CONSOLE',
    image: 'arch/arm64/boot/Image',
    magic: [0x38, 'ARMd'],
    efiMachine: 0xaa64,
    buildOptions:
      'SERIAL_AMBA_PL011 SERIAL_AMBA_PL011_CONSOLE PCI_HOST_GENERIC RTC_CLASS RTC_DRV_PL031 RTC_HCTOSYS',
    // mov x0, #1<<27; 1: subs x0, x0, #1; b.ne 1b; then PSCI's SYSTEM_OFF in w0, and hvc #0
    countdown: { 0: '0000a1d2 000400f1 e1ffff54 0080b052 00018072 020000d4' },
  },
];

/** By any of its names. The default is this machine's. */
export function architecture(name: string = process.arch): Architecture {
  const known = ARCHITECTURES.find((each) =>
    [each.name, each.node, each.debian, ...each.otherNames].includes(name.toLowerCase()),
  );
  if (known) return known;
  const names = ARCHITECTURES.map((each) => each.name).join(' and ');
  throw new UserError(`ktest knows the architectures ${names}, not '${name}'`);
}

export const isForeign = ({ node }: Architecture): boolean => node !== process.arch;
