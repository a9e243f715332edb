// The flags of a run in QEMU.

import { type Group, somePath } from './flag';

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
    consoleLog: {
      value: 'FILE',
      reruns: undefined,
      help: 'where its console goes (default ktest-console.log)',
    },
  },
} as const satisfies Group;
