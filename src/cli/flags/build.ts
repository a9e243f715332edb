// The flags of a run that builds its kernel.

import { type Group, somePath } from './flag';

export const BUILD = {
  title: 'Building the kernel',
  needs: ['build'],
  reruns: true,
  flags: {
    build: {
      value: 'TREE',
      parse: somePath,
      conflicts: ['kernel', 'modules', 'kconfig', 'no-fork'],
      help: 'configure and build this source tree, boot it, and run the tests there',
    },
    buildDir: { value: 'DIR', parse: somePath, help: 'where to build (default: a folder in the cache)' },
    kconfigFragments: {
      name: 'kconfig-fragment',
      value: 'FILE',
      parse: somePath,
      multiple: true,
      help: "add the options of a .kunitconfig or a selftest's config",
    },
    kconfigAdds: {
      name: 'kconfig-add',
      value: 'OPTION=VALUE',
      multiple: true,
      help: 'set an option, whatever the fragments say',
    },
    makeArgs: {
      name: 'make-arg',
      value: 'ARG',
      multiple: true,
      takesDashes: true,
      help: "add to make's arguments, such as LLVM=1 or -j4",
    },
    crossCompile: { value: 'PREFIX', help: "the start of the tools' names, such as aarch64-linux-gnu-" },
    buildOnly: { reruns: undefined, conflicts: ['list', 'json'], help: 'stop before booting' },
    bisect: {
      reruns: undefined,
      conflicts: ['watch', 'list', 'json'],
      help: 'exit as `git bisect run` expects: 125 if the kernel cannot be tested',
    },
  },
} as const satisfies Group;
