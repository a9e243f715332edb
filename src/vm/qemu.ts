// Starts one QEMU, which cannot outlive this process and leaves no file behind.

import { spawn } from 'node:child_process';
import { closeSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import type { Duplex } from 'node:stream';
import { native } from '../shared/addon';
import { ConsoleFile } from './console-file';
import { type DebuggerAddress, debuggerStub } from './debugger';
import { HOST_TAG, SHARE_TAG } from './initramfs';
import type { Kernel } from './kernel';
import { PORT_NAME } from './protocol';
import { optionValue } from './qemu-option';

export interface BootRecipe {
  qemu: string;
  busybox: string;
  kernel: Kernel;
  initramfs: Buffer;
  kernelArgs: string[];
  qemuArgs: string[];
  /** The one folder of the host's that the guest may write to. */
  share?: string;
  shell?: boolean;
  gdb?: DebuggerAddress;
}

export type Accelerator = 'kvm' | 'tcg';

export interface Qemu {
  port: Duplex;
  console: ConsoleFile;
  /** The console of `--shell`. */
  terminal?: Duplex;
  /** A debugger may hold it still for any length of time. */
  isDebugged: boolean;
  /** Resolves once it is gone and all its output has been heard, to how it ended if that was not cleanly. */
  ended: Promise<string | undefined>;
  /** What it has printed itself. */
  complaints(): string;
  kill(): void;
}

const [PORT_FD, CONSOLE_FD, INITRAMFS_FD, LEASH_FD, TERMINAL_FD] = [3, 4, 5, 6, 7];

const KERNEL_ARGS = [
  // With -no-reboot, the reboot after a panic ends QEMU.
  'panic=-1',
  'loglevel=7',
  'printk.devkmsg=on',
  // Neither an earlier report nor a flood of lines may hide a report.
  'kasan_multi_shot',
  'log_buf_len=8M',
].join(' ');

/** The leash closes however this process ends, and the watcher then kills its own process group. */
const ON_A_LEASH = `{ read -r _; kill -KILL 0; } <&${LEASH_FD} >&- 2>&- ${PORT_FD}>&- ${CONSOLE_FD}>&- ${TERMINAL_FD}>&- &
exec "$@" ${LEASH_FD}<&-`;

/** The accelerator that the user has chosen, if any. */
export function chosenAccelerator(qemuArgs: string[]): Accelerator | undefined {
  const match = /(?:^| )--?(?:enable-|accel )(\w+)|\baccel=(\w+)/.exec(qemuArgs.join(' '));
  return match ? ((match[1] ?? match[2]) === 'kvm' ? 'kvm' : 'tcg') : undefined;
}

function qemuArguments(recipe: BootRecipe, accelerator: Accelerator): string[] {
  const { kernel, kernelArgs, qemuArgs, share, shell } = recipe;
  const { machine, kernelArgs: forMachine } = kernel.arch;
  const exported = (tag: string, path: string, options = '') => [
    ...[
      '-fsdev',
      `local,id=ktest-${tag},path=${optionValue(path)},security_model=none,multidevs=remap${options}`,
    ],
    ...['-device', `virtio-9p-pci,fsdev=ktest-${tag},mount_tag=${tag}`],
  ];
  const unlessGiven = (flag: string, value: string) =>
    qemuArgs.includes(flag) || qemuArgs.includes(`-${flag}`) ? [] : [flag, value];
  return [
    ...['-nodefaults', '-no-user-config', '-no-reboot', '-display', 'none', '-machine', machine],
    ...(chosenAccelerator(qemuArgs) ? [] : ['-accel', accelerator]),
    ...unlessGiven('-cpu', accelerator === 'kvm' ? 'host' : kernel.cpu),
    ...unlessGiven('-smp', `${Math.max(2, Math.min(availableParallelism(), 4))}`),
    ...unlessGiven('-m', '2G'),
    ...[
      '-chardev',
      `file,id=ktest-console,path=/proc/self/fd/${CONSOLE_FD}`,
      '-serial',
      'chardev:ktest-console',
    ],
    ...['-chardev', `socket,id=ktest-port,fd=${PORT_FD}`, '-device', 'virtio-serial-pci,max_ports=2'],
    ...(shell
      ? [
          '-chardev',
          `socket,id=ktest-shell,fd=${TERMINAL_FD}`,
          '-device',
          'virtconsole,chardev=ktest-shell,nr=0',
        ]
      : []),
    ...['-device', `virtserialport,chardev=ktest-port,name=${PORT_NAME}`],
    ...exported(HOST_TAG, '/', ',readonly=on'),
    ...(share ? exported(SHARE_TAG, share) : []),
    ...['-kernel', kernel.image, '-initrd', `/proc/self/fd/${INITRAMFS_FD}`],
    ...['-append', [forMachine, KERNEL_ARGS, ...kernelArgs].join(' ')],
    ...qemuArgs,
  ];
}

export function startQemu(recipe: BootRecipe, accelerator: Accelerator, say: (text: string) => void): Qemu {
  const stub = recipe.gdb && debuggerStub(recipe.gdb, recipe.kernel);
  const kernelArgs = [...(stub?.kernelArgs ?? []), ...recipe.kernelArgs];
  const qemuArgs = [...(stub?.qemuArgs ?? []), ...recipe.qemuArgs];
  const initramfs = native.memoryFile();
  writeFileSync(initramfs, recipe.initramfs);
  const command = [recipe.qemu, ...qemuArguments({ ...recipe, kernelArgs, qemuArgs }, accelerator)];
  const console = new ConsoleFile();
  const child = spawn(recipe.busybox, ['-c', ON_A_LEASH, 'sh', ...command], {
    argv0: 'sh',
    stdio: [
      'ignore',
      'pipe',
      'pipe',
      'pipe',
      console.fd,
      initramfs,
      'pipe',
      recipe.shell ? 'pipe' : 'ignore',
    ],
    // A group of its own: the watcher kills nothing else, and Ctrl-C reaches only ktest.
    detached: true,
  });
  closeSync(initramfs);
  const streams = child.stdio as unknown as Duplex[];
  let complaints = '';
  for (const stream of streams) stream?.on('error', () => {});
  for (const stream of streams.slice(1, 3)) {
    stream.on('data', (chunk) => {
      complaints = (complaints + chunk).slice(-4000);
    });
  }
  const kill = () => void streams[LEASH_FD].destroy();
  child.on('exit', kill);
  const ended = new Promise<string | undefined>((resolve) => {
    child.on('error', ({ message }) => resolve(`could not be started: ${message}`));
    child.on('close', (code, signal) =>
      resolve(signal ? `was killed by ${signal}` : code ? `exited with code ${code}` : undefined),
    );
  }).finally(() => console.finish());
  void stub?.attend(ended, say);
  return {
    isDebugged: stub !== undefined,
    terminal: streams[TERMINAL_FD] ?? undefined,
    port: streams[PORT_FD],
    console,
    ended,
    complaints: () => complaints.trim(),
    kill,
  };
}
