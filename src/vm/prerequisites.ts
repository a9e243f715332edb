// What a boot needs of the kernel, with messages that say what to enable.

import { type KernelConfig, readConfigFile } from '../runner/needs/kconfig';
import { UserError } from '../shared/util/user-error';
import type { Architecture } from './architecture';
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
