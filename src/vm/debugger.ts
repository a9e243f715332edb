// `--gdb`: has QEMU hold the guest at its first instruction, and tells how to attach.

import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { shellWord } from '../shared/util/shell-word';
import { UserError } from '../shared/util/user-error';
import { isForeign } from './architecture';
import type { Kernel } from './kernel';
import { optionValue } from './qemu-option';

/** With neither, a socket in a folder that only the user can enter. */
export interface DebuggerAddress {
  port?: number;
  socket?: string;
}

export interface DebuggerStub {
  /** Addresses must be those of vmlinux. */
  kernelArgs: string[];
  qemuArgs: string[];
  /** Says how to attach once that is possible, and tidies up after QEMU. */
  attend(ended: Promise<unknown>, say: (text: string) => void): Promise<void>;
}

function freeSocket(path: string): string {
  // QEMU would replace whatever is there.
  if (existsSync(path)) throw new UserError(`--gdb=${path}: that exists already`);
  return resolve(path);
}

export function debuggerStub({ port, socket }: DebuggerAddress, { arch, vmlinux }: Kernel): DebuggerStub {
  const folder = port || socket ? undefined : mkdtempSync(join(tmpdir(), 'ktest-gdb-'));
  const path = folder ? join(folder, 'socket') : socket && freeSocket(socket);
  const address = path ? `path=${optionValue(path)}` : `host=127.0.0.1,port=${port},nodelay=on`;
  const command = [
    isForeign(arch) ? 'gdb-multiarch' : 'gdb',
    ...(vmlinux ? [vmlinux] : []),
    ...['-ex', `target remote ${path ?? `127.0.0.1:${port}`}`],
  ];
  return {
    kernelArgs: ['nokaslr'],
    qemuArgs: [
      '-S',
      '-chardev',
      `socket,id=ktest-gdb,${address},server=on,wait=off`,
      '-gdb',
      'chardev:ktest-gdb',
    ],
    async attend(ended, say) {
      let hasEnded = false;
      void ended.then(() => {
        hasEnded = true;
        if (path) rmSync(folder ?? path, { recursive: !!folder, force: true });
      });
      // gdb tries a port again by itself, but not a socket.
      while (path && !existsSync(path) && !hasEnded) await setTimeout(20);
      if (hasEnded) return;
      if (!vmlinux) say('no vmlinux was found for this kernel, so the debugger has no symbols');
      say(`the guest waits for a debugger: ${command.map(shellWord).join(' ')}`);
    },
  };
}
