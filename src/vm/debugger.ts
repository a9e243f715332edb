// `--gdb`: has QEMU hold the guest at its first instruction, and tells how to attach.

import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { readIfPossible } from '../shared/util/files';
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

/** Not by connecting, which QEMU would take for the debugger. Without the kernel's table, gdb's own retries must do. */
function isListening(port: number): boolean {
  const onLoopback = `0100007F:${port.toString(16).toUpperCase().padStart(4, '0')} 00000000:0000 0A`;
  return readIfPossible('/proc/net/tcp')?.includes(onLoopback) ?? true;
}

export function debuggerStub({ port, socket }: DebuggerAddress, { arch, vmlinux }: Kernel): DebuggerStub {
  const folder = port || socket ? undefined : mkdtempSync(join(tmpdir(), 'ktest-gdb-'));
  const path = folder ? join(folder, 'socket') : socket && freeSocket(socket);
  const address = path ? `unix:path=${optionValue(path)},server=on,wait=off` : `tcp:127.0.0.1:${port}`;
  const isOpen = () => (path ? existsSync(path) : isListening(port as number));
  const command = [
    isForeign(arch) ? 'gdb-multiarch' : 'gdb',
    ...(vmlinux ? [vmlinux] : []),
    ...['-ex', `target remote ${path ?? `127.0.0.1:${port}`}`],
  ];
  return {
    kernelArgs: ['nokaslr'],
    // In this form QEMU opens it last. A -chardev would be there even where KVM then fails, and is gone a moment later.
    qemuArgs: ['-S', '-gdb', address],
    async attend(ended, say) {
      let hasEnded = false;
      void ended.then(() => {
        hasEnded = true;
        if (path) rmSync(folder ?? path, { recursive: !!folder, force: true });
      });
      while (!isOpen() && !hasEnded) await setTimeout(20);
      if (hasEnded) return;
      if (!vmlinux) say('no vmlinux was found for this kernel, so the debugger has no symbols');
      say(`the guest waits for a debugger: ${command.map(shellWord).join(' ')}`);
    },
  };
}
