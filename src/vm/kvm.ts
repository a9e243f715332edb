// Whether KVM is worth trying. On some nested hosts /dev/kvm opens, and then interprets a guest's every instruction.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { accessSync, closeSync, constants, writeFileSync } from 'node:fs';
import { native } from '../shared/addon';
import { cachePath } from '../shared/util/cache';
import { readIfPossible, replaceFile } from '../shared/util/files';
import type { Architecture } from './architecture';

const MEMORY_VERSION = 1;
/** A processor counts down in a twentieth of this. CPU time, so that a busy host is not taken for a broken one. */
const CPU_SECONDS = 2;
const WALL_SECONDS = 15;
const FIRMWARE_BYTES = 0x10000;

/** By what was tried: why KVM failed at it, or '' if it worked. */
type Findings = Record<string, string>;

const bootId = () => readIfPossible('/proc/sys/kernel/random/boot_id');

function findings(): Findings {
  try {
    const { version, boot, found } = JSON.parse(readIfPossible(cachePath('kvm.json')) ?? '');
    return version === MEMORY_VERSION && boot && boot === bootId() ? { ...found } : {};
  } catch {
    return {};
  }
}

export const recallKvm = (trial: string): string | undefined => findings()[trial];

/** Until this machine's next boot. */
export function rememberKvm(trial: string, fault: string): void {
  const memory = { version: MEMORY_VERSION, boot: bootId(), found: { ...findings(), [trial]: fault } };
  try {
    replaceFile(cachePath('kvm.json'), JSON.stringify(memory));
  } catch {
    // The next run finds out again.
  }
}

/** Resolves to no finding if QEMU gives up by itself, which a real boot finds out as quickly. */
async function countDown(qemu: string, { machine, countdown }: Architecture): Promise<string | undefined> {
  const code = Buffer.alloc(FIRMWARE_BYTES);
  for (const [offset, hex] of Object.entries(countdown))
    code.write(hex.replaceAll(' ', ''), Number(offset), 'hex');
  const firmware = native.memoryFile();
  writeFileSync(firmware, code);
  const command = [
    ...[qemu, '-nodefaults', '-no-user-config', '-no-reboot', '-display', 'none', '-machine', machine],
    ...['-accel', 'kvm', '-cpu', 'host', '-m', '16M', '-bios', '/proc/self/fd/3'],
  ];
  const child = spawn('/bin/sh', ['-c', `ulimit -t ${CPU_SECONDS}; exec "$@"`, 'sh', ...command], {
    stdio: ['ignore', 'ignore', 'ignore', firmware],
    timeout: WALL_SECONDS * 1000,
    killSignal: 'SIGKILL',
    // After Ctrl-C it would exit as if it had finished.
    detached: true,
  });
  closeSync(firmware);
  const [status, signal] = await once(child, 'exit');
  if (signal === 'SIGKILL') return 'it does not finish a short loop';
  return status === 0 ? '' : undefined;
}

/** Why KVM is known not to work with this QEMU, if it is. */
export async function kvmFault(qemu: string, arch: Architecture): Promise<string | undefined> {
  try {
    accessSync('/dev/kvm', constants.R_OK | constants.W_OK);
  } catch {
    return undefined;
  }
  const known = recallKvm(qemu);
  const fault = known ?? (await countDown(qemu, arch));
  if (fault !== known && fault !== undefined) rememberKvm(qemu, fault);
  return fault || undefined;
}
