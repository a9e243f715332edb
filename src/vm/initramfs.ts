// The guest's first file system: it mounts the host's files under a scratch layer and starts the agent there.

import { constants, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { shellWord } from '../shared/util/shell-word';
import { UserError } from '../shared/util/user-error';
import { cpio, file, folder } from './cpio';
import type { Kernel } from './kernel';
import type { ModuleCatalogue } from './modules/catalogue';
import { moduleBytes, moduleName } from './modules/modinfo';
import { MODPROBE } from './modules/modprobe';
import { BOOT_MODULES } from './prerequisites';
import { GUEST_FOLDER, PORT_NAME } from './protocol';

export const SHARE_TAG = 'host';
/** Opens the console line with which init gives up. */
export const INIT_FAILURE = 'ktest-init: ';

const PRELUDE = `bb=${GUEST_FOLDER}/busybox
fail() { echo "${INIT_FAILURE}$*"; $bb reboot -f; }`;

/** `switch_root`, unlike `chroot`, leaves a root from which user namespaces can be made. */
const firstStage = (modules: string[]) => `#!${GUEST_FOLDER}/busybox sh
${PRELUDE}
$bb mkdir /host /scratch /new
for module in ${modules.join(' ')}; do
  $bb insmod /$module.ko || fail "cannot load the module $module: is it this kernel's own? (see --modules)"
done
$bb mount -t 9p -o ro,trans=virtio,version=9p2000.L,cache=loose,msize=512000 ${SHARE_TAG} /host ||
  fail "cannot share the host's files: enable CONFIG_VIRTIO_PCI, CONFIG_NET_9P, CONFIG_NET_9P_VIRTIO and CONFIG_9P_FS, or pass --modules"
$bb mount -t tmpfs scratch /scratch && $bb mkdir /scratch/upper /scratch/work &&
  $bb mount -t overlay -o lowerdir=/host,upperdir=/scratch/upper,workdir=/scratch/work root /new ||
  fail "cannot make the scratch layer: enable CONFIG_TMPFS and CONFIG_OVERLAY_FS, or pass --modules"
$bb mkdir -p /new${GUEST_FOLDER} && $bb cp -a ${GUEST_FOLDER}/. /new${GUEST_FOLDER} &&
  $bb mount -t devtmpfs dev /new/dev || fail "cannot set up /dev: enable CONFIG_DEVTMPFS"
exec $bb switch_root /new $bb sh ${GUEST_FOLDER}/init
`;

/** Gives the guest the places where programs look for a kernel's configuration and modules. */
function kernelFiles({ config, modules }: Kernel): string {
  const isInstalled = modules && existsSync(join(modules, 'modules.dep'));
  const builtIn = modules && join(modules, 'modules.builtin');
  return [
    'release=$($bb uname -r)',
    '$bb mkdir -p /boot /lib/modules/$release',
    `$bb mount ${isInstalled ? `-o bind ${shellWord(modules)}` : '-t tmpfs modules'} /lib/modules/$release`,
    !isInstalled &&
      builtIn &&
      existsSync(builtIn) &&
      `$bb ln -s ${shellWord(builtIn)} /lib/modules/$release/`,
    config && `$bb ln -sf ${GUEST_FOLDER}/config /boot/config-$release`,
  ]
    .filter(Boolean)
    .join('\n');
}

function agentCommand(): string {
  const { TMPDIR: _, ...inherited } = process.env;
  const environment = { ...inherited, PATH: `${GUEST_FOLDER}/bin:${process.env.PATH ?? '/usr/bin:/bin'}` };
  const settings = Object.entries(environment).map(([name, value]) => `${name}=${value}`);
  return [...settings, process.execPath, require.resolve('./agent/main')].map(shellWord).join(' ');
}

/** The shell stays as process 1, to reap orphans and to say so if the agent dies. */
const secondStage = (kernel: Kernel) => `${PRELUDE}
$bb mount -t proc proc /proc && $bb mount -t sysfs sys /sys || fail "enable CONFIG_PROC_FS and CONFIG_SYSFS"
$bb mkdir -p /dev/pts /dev/shm /dev/mqueue /tmp
$bb chmod 1777 /tmp
$bb ln -s /proc/self/fd /dev/fd
$bb ln -s fd/0 /dev/stdin
$bb ln -s fd/1 /dev/stdout
$bb ln -s fd/2 /dev/stderr
{
  $bb mount -t devpts -o mode=620,ptmxmode=666 devpts /dev/pts
  $bb mount -t tmpfs shm /dev/shm
  $bb mount -t mqueue mqueue /dev/mqueue
  $bb mount -t cgroup2 cgroup2 /sys/fs/cgroup
  $bb mount -t debugfs debugfs /sys/kernel/debug
  $bb mount -t tracefs tracefs /sys/kernel/tracing
  $bb mount -t securityfs securityfs /sys/kernel/security
  $bb ip link set lo up
  echo ktest >/proc/sys/kernel/hostname
  echo ${GUEST_FOLDER}/bin/modprobe >/proc/sys/kernel/modprobe
} 2>/dev/null
${kernelFiles(kernel)}
tries=0
until port=$($bb grep -lx ${PORT_NAME} /sys/class/virtio-ports/*/name 2>/dev/null); do
  [ $((tries += 1)) -le 100 ] || fail "cannot reach the host: enable CONFIG_VIRTIO_CONSOLE, or pass --modules"
  $bb sleep 0.1
done
port=\${port%/name}
cd ${shellWord(process.cwd())} || fail "the guest cannot see the working directory"
ulimit -n 1048576
$bb env -i -- ${agentCommand()} /dev/\${port##*/} </dev/null
fail "ktest's own process in the guest ended with status $?"
`;

export async function buildInitramfs(
  kernel: Kernel,
  catalogue: ModuleCatalogue,
  busybox: string,
): Promise<Buffer> {
  const paths = catalogue.loadOrder(Object.values(BOOT_MODULES));
  const modules = paths.map((path) =>
    moduleBytes([path], busybox).then(
      (bytes) => file(`${moduleName(path)}.ko`, bytes),
      (error) => Promise.reject(new UserError(`cannot read ${path}: ${error.message}`)),
    ),
  );
  const own = GUEST_FOLDER.slice(1);
  return cpio([
    ...['dev', 'run', own, `${own}/bin`, `${own}/modules`].map(folder),
    { name: 'dev/console', mode: constants.S_IFCHR | 0o600, device: [5, 1] },
    file('init', firstStage(paths.map(moduleName))),
    ...(await Promise.all(modules)),
    file(`${own}/busybox`, readFileSync(busybox)),
    file(`${own}/init`, secondStage(kernel)),
    file(`${own}/bin/modprobe`, MODPROBE),
    ...(kernel.config ? [file(`${own}/config`, readFileSync(kernel.config))] : []),
    ...Object.entries(catalogue.tables()).map(([name, text]) => file(`${own}/modules/${name}`, text)),
  ]);
}
