// A small tree, with stand-ins for make, the compilers and QEMU.

import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ktest, scratch, startKtest } from '../../support/cli';
import { results, source } from '../../support/results';
import { qemuScript } from '../../vm/fake-guest';
import { moduleFile } from '../../vm/module-files';

const option = (name, type, ...lines) =>
  `config ${name}\n${[`${type} "${name}"`, ...lines].map((line) => `\t${line}\n`).join('')}`;

/** The rules that fake-make.cjs follows. */
const TREE = {
  Makefile: '',
  'main.c': '',
  Kconfig: `source "arch/$(SRCARCH)/Kconfig"\nsource "net/Kconfig"\n${option('KASAN', 'bool')}${option('KCSAN', 'bool', 'depends on !KASAN')}`,
  'arch/x86/Kconfig': '',
  'arch/arm64/Kconfig': '',
  'net/Kconfig': [
    ...['NET', 'INET', 'NETDEVICES'].map((name) => option(name, 'bool')),
    option('CRYPTO', 'tristate'),
    option('9P_FS', 'tristate', 'depends on NET'),
    option('TLS', 'tristate', 'depends on INET', 'select CRYPTO'),
    option('TLS_DEVICE', 'bool', 'depends on TLS'),
    `if NETDEVICES\n${option('VETH', 'tristate')}endif\n`,
  ].join(''),
  'net/Makefile': 'obj-$(CONFIG_TLS) += tls.o\nobj-$(CONFIG_VETH) += veth.o\n',
};

const make = `#!/bin/sh\nexec '${process.execPath}' '${join(__dirname, 'fake-make.cjs')}' "$@"\n`;
const qemu = qemuScript(join(__dirname, 'fake-guest.cjs'));
const TOOLS = ['gcc', 'ld', 'flex', 'bison', 'bc', 'aarch64-linux-gnu-gcc', 'aarch64-linux-gnu-ld'];

/** `files` go in the working folder; those that end in .ts get the usual imports. */
export function fakeTree(files = {}) {
  const bin = scratch({
    make,
    'qemu-system-x86_64': qemu,
    'qemu-system-aarch64': qemu,
    module: moduleFile(),
    ...Object.fromEntries(TOOLS.map((name) => [name, '#!/bin/sh\n'])),
  });
  const tree = scratch(TREE);
  const contents = Object.entries(files).map(([name, text]) => [
    name,
    name.endsWith('.ts') ? source(text) : text,
  ]);
  const cwd = scratch(Object.fromEntries(contents));
  const folder = join(cwd, 'out');
  const env = { PATH: `${bin}:${process.env.PATH}`, FAKE_FOLDER: bin, XDG_CACHE_HOME: join(cwd, 'cache') };
  const flags = ['--build', tree, '--build-dir', folder, '--kernel-log', 'off', '--qemu-args', '-accel tcg'];
  /** What a stand-in has noted since the last look. */
  function taken(name) {
    const path = join(bin, name);
    const lines = existsSync(path) ? readFileSync(path, 'utf8').trim().split('\n') : [];
    rmSync(path, { force: true });
    return lines.map((line) => JSON.parse(line));
  }
  return {
    bin,
    tree,
    cwd,
    folder,
    env,
    flags,
    taken,
    /** The first goal of each call of make since the last look. */
    goals: () => taken('makes').map(({ goals }) => goals[0].replace('bzImage', 'Image')),
    config: () => readFileSync(join(folder, '.config'), 'utf8'),
    edit: (text, file = 'main.c') => writeFileSync(join(tree, file), text),
    start: (...args) => startKtest([...flags, ...args], { cwd, env }),
    raw: (...args) => ktest([...flags, ...args], { cwd, env }),
    build: (...args) => ktest([...flags, '--build-only', ...args], { cwd, env }),
    async run(...args) {
      const run = await results([...flags, ...args], { cwd, env });
      return { ...run, verdicts: run.cases.map(({ status, reason }) => `${status} ${reason}`.trim()) };
    },
  };
}
