// The guest's first file system: it mounts the host's files under a scratch layer and starts the agent there.

import { constants, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { GUEST_ADDON, packageRoot } from '../shared/binaries';
import { shellWord } from '../shared/util/shell-word';
import { UserError } from '../shared/util/user-error';
import type { BootTools } from './boot-tools';
import { agentCommand, bundleFiles } from './bundle';
import { cpio, type Entry, file, folder, link } from './cpio';
import { linkEntries, realFolder } from './guest-links';
import type { Kernel } from './kernel';
import type { ModuleCatalogue } from './modules/catalogue';
import { moduleBytes, moduleName } from './modules/modinfo';
import { MODPROBE } from './modules/modprobe';
import { BOOT_MODULES } from './prerequisites';
import { GUEST_FOLDER, PORT_NAME } from './protocol';
import { SHELL_SERVICE } from './shell';
import { PROGRAM_FOLDERS } from './sysroot';

export const [HOST_TAG, SHARE_TAG] = ['host', 'share'];
/** Opens the console line with which init gives up. */
export const INIT_FAILURE = 'ktest-init: ';

const NINE_P = 'trans=virtio,version=9p2000.L,msize=512000';
const OWN_MODPROBE = `${GUEST_FOLDER}/bin/modprobe`;
const PROGRAMS = `${GUEST_FOLDER}/programs`;

type Extras = BootTools & { share?: string; shell?: boolean };

const PRELUDE = `bb=${GUEST_FOLDER}/busybox
fail() { echo "${INIT_FAILURE}$*"; $bb reboot -f; }`;

/** `switch_root`, unlike `chroot`, leaves a root from which user namespaces can be made. */
const firstStage = (modules: string[]) => `#!${GUEST_FOLDER}/busybox sh
${PRELUDE}
$bb mkdir /host /scratch /new
for module in ${modules.join(' ')}; do
  $bb insmod /$module.ko || fail "cannot load the module $module: is it this kernel's own? (see --modules)"
done
$bb mount -t 9p -o ro,${NINE_P},cache=loose ${HOST_TAG} /host ||
  fail "cannot share the host's files: enable CONFIG_VIRTIO_PCI, CONFIG_NET_9P, CONFIG_NET_9P_VIRTIO and CONFIG_9P_FS, or pass --modules"
$bb mount -t tmpfs scratch /scratch && $bb mkdir /scratch/work && $bb cp -a /links /scratch/upper &&
  $bb mount -t overlay -o lowerdir=/host,upperdir=/scratch/upper,workdir=/scratch/work root /new ||
  fail "cannot make the scratch layer: enable CONFIG_TMPFS and CONFIG_OVERLAY_FS, or pass --modules"
$bb mkdir -p /new${GUEST_FOLDER} && $bb cp -a ${GUEST_FOLDER}/. /new${GUEST_FOLDER} &&
  $bb mount -t devtmpfs dev /new/dev || fail "cannot set up /dev: enable CONFIG_DEVTMPFS"
exec $bb switch_root /new $bb sh ${GUEST_FOLDER}/init
`;

const hasDepmodFiles = ({ modules }: Kernel) => modules && existsSync(join(modules, 'modules.dep'));

/** Gives the guest the places where programs look for a kernel's configuration and modules. */
function kernelFiles(kernel: Kernel): string {
  const { config, modules } = kernel;
  const isInstalled = modules && hasDepmodFiles(kernel);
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

/** Hides the host's programs, which may be for another machine. busybox fills in for what the sysroot lacks. */
function ownPrograms(): string {
  const hidden = new Set(PROGRAM_FOLDERS.map((name) => realFolder(`/${name}`)));
  return `$bb --install -s ${PROGRAMS}
for folder in ${[...hidden].map(shellWord).join(' ')}; do
  [ ! -d "$folder" ] || $bb mount -o bind ${PROGRAMS} "$folder" || fail "cannot replace $folder"
done`;
}

/** Only mappings are cached, so that what was written before a panic has reached the host. */
const shareMount = (path: string) => `share=${shellWord(path)}
$bb mkdir -p "$share" && $bb mount -t 9p -o ${NINE_P},cache=mmap ${SHARE_TAG} "$share" || fail "cannot share $share"`;

const nodeOf = ({ own }: Extras): string => own?.sysroot.node ?? process.execPath;

function withEnvironment({ own }: Extras, ...command: string[]): string {
  const { TMPDIR: _, ...inherited } = process.env;
  const environment = {
    ...inherited,
    PATH: [`${GUEST_FOLDER}/bin`, ...(own ? [PROGRAMS] : []), process.env.PATH ?? '/usr/bin:/bin'].join(':'),
    ...(own && { ESBUILD_BINARY_PATH: own.sysroot.esbuild }),
  };
  const settings = Object.entries(environment).map(([name, value]) => `${name}=${value}`);
  return `$bb env -i -- ${[...settings, ...command].map(shellWord).join(' ')}`;
}

/** The second setsid forks, being a leader already. With `&`, the shell's programs would ignore Ctrl-C. */
const shellStart = (extras: Extras) => `{
  $bb stty raw -echo
  ${withEnvironment(extras)} $bb setsid $bb setsid -c $bb sh ${GUEST_FOLDER}/shell
} <>/dev/hvc0 >&0 2>&0 || fail "cannot open the shell's console"`;

/** The shell stays as process 1, to reap orphans and to say so if the agent dies. */
const secondStage = (kernel: Kernel, extras: Extras) => `${PRELUDE}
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
  echo ${OWN_MODPROBE} >/proc/sys/kernel/modprobe
} 2>/dev/null
${kernelFiles(kernel)}
${extras.own ? ownPrograms() : ''}
${extras.share ? shareMount(extras.share) : ''}
[ -e ${GUEST_FOLDER}/instead ] && . ${GUEST_FOLDER}/instead
tries=0
until port=$($bb grep -lx ${PORT_NAME} /sys/class/virtio-ports/*/name 2>/dev/null); do
  [ $((tries += 1)) -le 100 ] || fail "cannot reach the host: enable CONFIG_VIRTIO_CONSOLE, or pass --modules"
  $bb sleep 0.1
done
port=\${port%/name}
cd ${shellWord(process.cwd())} || fail "the guest cannot see the working directory"
ulimit -n 1048576
${extras.shell ? shellStart(extras) : ''}
${withEnvironment(extras, ...agentCommand(nodeOf(extras), kernel.arch))} /dev/\${port##*/} </dev/null
fail "ktest's own process in the guest ended with status $?"
`;

/** Selftests call modprobe by its path. The host's will do only where depmod has run. */
function linksOver(kernel: Kernel, { own }: Extras): [place: string, target: string][] {
  if (own) return [...own.sysroot.libraries];
  return hasDepmodFiles(kernel) && existsSync('/sbin/modprobe') ? [] : [['/sbin/modprobe', OWN_MODPROBE]];
}

function sysrootFiles({ own }: Extras): Entry[] {
  if (!own) return [];
  const programs = new Map([...own.sysroot.programs, ['modprobe', OWN_MODPROBE]]);
  return [
    file(GUEST_ADDON.slice(1), readFileSync(own.addon)),
    folder(PROGRAMS.slice(1)),
    ...[...programs].map(([name, path]) => link(join(PROGRAMS.slice(1), name), path)),
  ];
}

function shellFiles(extras: Extras): Entry[] {
  if (!extras.shell) return [];
  const ktest = [nodeOf(extras), join(packageRoot, 'bin/ktest.js')].map(shellWord).join(' ');
  return [
    file(`${GUEST_FOLDER.slice(1)}/shell`, SHELL_SERVICE),
    file(`${GUEST_FOLDER.slice(1)}/bin/ktest`, `#!/bin/sh\nexec ${ktest} "$@"\n`),
  ];
}

export async function buildInitramfs(
  kernel: Kernel,
  catalogue: ModuleCatalogue,
  extras: Extras,
): Promise<Buffer> {
  const { busybox } = extras;
  const paths = catalogue.loadOrder(Object.values(BOOT_MODULES));
  const modules = paths.map((path) =>
    moduleBytes([path], busybox).then(
      (bytes) => file(`${moduleName(path)}.ko`, bytes),
      (error) => Promise.reject(new UserError(`cannot read ${path}: ${error.message}`)),
    ),
  );
  const own = GUEST_FOLDER.slice(1);
  // Made while the modules are being unpacked.
  const entries: Entry[] = [
    ...['dev', 'run', own, `${own}/bin`, `${own}/modules`].map(folder),
    { name: 'dev/console', mode: constants.S_IFCHR | 0o600, device: [5, 1] },
    file('init', firstStage(paths.map(moduleName))),
    file(`${own}/busybox`, readFileSync(extras.own?.busybox ?? busybox)),
    file(`${own}/init`, secondStage(kernel, extras)),
    ...linkEntries('links', linksOver(kernel, extras)),
    ...bundleFiles(),
    ...sysrootFiles(extras),
    ...shellFiles(extras),
    file(`${own}/bin/modprobe`, MODPROBE),
    ...(kernel.config ? [file(`${own}/config`, readFileSync(kernel.config))] : []),
    ...Object.entries(catalogue.tables()).map(([name, text]) => file(`${own}/modules/${name}`, text)),
  ];
  return cpio([...entries, ...(await Promise.all(modules))]);
}
