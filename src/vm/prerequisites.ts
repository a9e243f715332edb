// What a boot needs of the host and of the kernel, with messages that say what to install or enable.

import { readFileSync } from 'node:fs';
import { type KernelConfig, readConfigFile } from '../runner/needs/kconfig';
import { UserError } from '../shared/util/user-error';
import { which } from '../shared/util/which';
import { type Architecture, architecture } from './architecture';
import type { Kernel } from './kernel';
import type { ModuleCatalogue } from './modules/catalogue';

/** What shares the host's files and carries the results, by option. */
export const BOOT_MODULES = {
  VIRTIO_PCI: 'virtio_pci',
  VIRTIO_CONSOLE: 'virtio_console',
  NET_9P: '9pnet',
  NET_9P_VIRTIO: '9pnet_virtio',
  '9P_FS': '9p',
  OVERLAY_FS: 'overlay',
  UNIX: 'unix',
};

const BUILT_IN = `BLK_DEV_INITRD BINFMT_ELF BINFMT_SCRIPT PCI DEVTMPFS TMPFS TMPFS_XATTR PROC_FS SYSFS
  FUTEX EPOLL EVENTFD SIGNALFD ADVISE_SYSCALLS`.split(/\s+/);

/** Without `CONFIG_`. */
export const missingOptions = (config: KernelConfig, { consoleOption }: Architecture): string[] => [
  ...[...BUILT_IN, consoleOption].filter((option) => config.get(`CONFIG_${option}`) !== 'y'),
  ...Object.keys(BOOT_MODULES).filter((option) => !config.has(`CONFIG_${option}`)),
];

export function findQemu(): string {
  const { qemu, qemuPackage } = architecture();
  const path = which(qemu);
  if (!path)
    throw new UserError(`--kernel needs ${qemu} on the PATH: install QEMU (apt install ${qemuPackage})`);
  return path;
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

export function findBusybox(): string {
  const path = ['busybox', 'busybox-static', 'busybox.static']
    .map(which)
    .find((each) => each && isStatic(each));
  if (!path) {
    throw new UserError(
      '--kernel needs a statically linked busybox on the PATH (apt install busybox-static)',
    );
  }
  return path;
}

/** Without a configuration, the guest's init says what it misses. */
export function checkConfig(kernel: Kernel, catalogue: ModuleCatalogue): void {
  if (!kernel.config) return;
  const config = readConfigFile(kernel.config);
  const missing = missingOptions(config, kernel.arch);
  if (missing.length > 0) {
    const options = missing.map((option) => `CONFIG_${option}=y`).join(' ');
    throw new UserError(
      `by ${kernel.config}, the kernel lacks what a guest needs: enable ${options} and build it again`,
    );
  }
  const absent = Object.entries(BOOT_MODULES).filter(
    ([option, name]) => config.get(`CONFIG_${option}`) === 'm' && !catalogue.has(name),
  );
  if (absent.length > 0) {
    const where = kernel.modules ? `are not in ${kernel.modules}` : 'were not found';
    throw new UserError(
      `a guest needs the modules ${absent.map(([, name]) => name).join(', ')}, which ${where}: ` +
        `run make modules, pass --modules DIR, or enable ${absent.map(([option]) => `CONFIG_${option}=y`).join(' ')}`,
    );
  }
}
