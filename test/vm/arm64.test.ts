// Debian's arm64 kernel, from an x86-64 machine. Emulation is slow, so all of it is one boot.

import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { globSync } from 'tinyglobby';
import { expect, test } from 'vitest';
import { ktest, root, scratch } from '../support/cli';
import { results, source } from '../support/results';

/** Indexing all of Debian's would take longer than the boot. */
const MODULES = '**/{netfs,9pnet,9pnet_virtio,9p,overlay,dummy}.ko*';
const EXAMPLES = ['pipes', 'seccomp', 'ptrace-syscall-info'].map((name) => join(root, `examples/${name}.ts`));

const CASES = `
  import { execSync } from 'node:child_process';
  const shell = (command) => execSync(command, { encoding: 'utf8' }).trim();
  test('machine', () => {
    EXPECT_EQ('arm64 aarch64', process.arch + ' ' + shell('uname -m'));
    EXPECT_EQ(true, fs.readFileSync('/proc/self/cmdline', 'utf8').includes('agent/main'), 'the first zygote has died');
  });
  test('tools', () => EXPECT_EQ('b', shell('echo a | /usr/bin/env sed s/a/b/')));
  test('modprobe', () => shell('/sbin/modprobe dummy && test -d /sys/module/dummy && modprobe -r dummy'));
  test('compiler', () => EXPECT_EQ('let a;', shell('echo "let a: 1" | $ESBUILD_BINARY_PATH --loader=ts')));
  test('installed', () => EXPECT_EQ(true, shell('env -i out/tiny --timeout-scale 10').includes('\\nok 1 global.a')));`;

test.runIf(process.arch === 'x64')('tests run on arm64, and so does a folder installed for it', async () => {
  const kernel = execFileSync(join(root, 'scripts/fetch-kernel.sh'), ['arm64'], { encoding: 'utf8' }).trim();
  const modules = globSync(MODULES, { cwd: kernel, absolute: true });
  const cwd = scratch({
    ...Object.fromEntries(modules.map((path) => [`modules/${basename(path)}`, readFileSync(path)])),
    't.ts': source(CASES),
    'tiny.ts': source("test('a', () => {});"),
    'program.sh': '#!/bin/bash\n[[ $MACHTYPE == aarch64-* ]]\n',
    'native.bin': readFileSync('/bin/true'),
  });

  const architectures = () => execFileSync('dpkg', ['--print-foreign-architectures'], { encoding: 'utf8' });
  const before = architectures();
  const gathered = await ktest(['sysroot', 'arm64']);
  expect(gathered.code, gathered.stderr).toBe(0);
  expect(architectures()).toBe(before);
  expect(await ktest(['sysroot', 'aarch64'])).toMatchObject({ code: 0, stdout: gathered.stdout, stderr: '' });

  const flags = ['--arch', 'arm64', '--sysroot', gathered.stdout.trim(), '--include', 'native.bin'];
  expect(await ktest(['install', ...flags, 'out', 'tiny.ts'], { cwd })).toMatchObject({
    code: 0,
    stderr: expect.stringContaining('native.bin is built for this machine, and will not run on arm64'),
  });

  const run = await results(['--kernel', kernel, '--modules', 'modules', 't.ts', 'program.sh', ...EXAMPLES], {
    cwd,
  });
  expect(run.cases.filter(({ status }) => !['pass', 'skip', 'xfail'].includes(status))).toEqual([]);
  expect(run.cases.slice(0, 6).map(({ status }) => status)).toEqual(Array(6).fill('pass'));
  expect(new Set(run.cases.flatMap(({ status, file }) => (status === 'pass' ? file : []))).size).toBe(5);
  expect(run.stderr).not.toContain('KVM');
  expect(run.code).toBe(0);
});
