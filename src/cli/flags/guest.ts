// The flags of a run in QEMU.

import { UserError } from '../../shared/util/user-error';
import { type Group, somePath } from './flag';

function debuggerAddress(text: string, flag: string): { port?: number; socket?: string } {
  if (/^[^/]*:\d+$/.test(text))
    throw new UserError(`${flag} listens only on loopback: give just the port, not '${text}'`);
  if (!/^\d+$/.test(text)) return { socket: text || undefined };
  if (Number(text) < 1 || Number(text) > 65535)
    throw new UserError(`${flag} takes a port from 1 to 65535, not '${text}'`);
  return { port: Number(text) };
}

export const SYSROOT = {
  value: 'DIR',
  parse: somePath,
  help: "take Node and libraries from this root folder (default: ktest sysroot's)",
} as const;

export const GUEST = {
  title: 'Another kernel',
  needs: ['kernel', 'build'],
  reruns: true,
  flags: {
    kernel: {
      value: 'PATH',
      parse: somePath,
      help: 'boot this image or build tree in QEMU, and run the tests there',
    },
    arch: {
      value: 'NAME',
      help: "x86_64 or arm64 (default: the image's, or for a build this machine's)",
    },
    sysroot: SYSROOT,
    modules: { value: 'DIR', help: 'its modules, where they are not found beside it' },
    preloads: { name: 'load-module', value: 'NAME', multiple: true, help: 'load a module before any file' },
    kernelArgs: { value: 'TEXT', multiple: true, help: 'add to its command line' },
    qemuArgs: {
      value: 'TEXT',
      multiple: true,
      takesDashes: true,
      help: "add to QEMU's, such as '-m 4G -smp 8'",
    },
    isolation: {
      name: 'run-isolated',
      choices: ['file', 'case'],
      reruns: undefined,
      help: 'boot afresh for each',
    },
    share: { value: 'DIR', parse: somePath, help: 'let the guest write to this folder' },
    shell: {
      conflicts: ['watch', 'reporter', 'run-isolated', 'kunit', 'bisect', 'build-only'],
      ignoredBy: ['list'],
      help: 'open a shell in the guest, in place of a run',
    },
    gdb: {
      value: 'PORT|PATH',
      implied: () => '',
      parse: debuggerAddress,
      reruns: undefined,
      help: 'wait for a debugger on a Unix socket or loopback, and lift the time limits',
    },
    consoleLog: {
      value: 'FILE',
      reruns: undefined,
      help: 'where its console goes (default ktest-console.log)',
    },
  },
} as const satisfies Group;
