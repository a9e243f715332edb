// `--build-only` against a stand-in for make. test/vm/build.test.ts has a real build.

import {
  appendFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { ktest, bin as ktestBin, run } from '../../support/cli';
import { isRunning } from '../../support/results';
import { testWith } from '../../support/tools';
import { fakeTree } from './support';

const PATIENT = { timeout: 100_000, interval: 50 };
const snapshot = (folder) =>
  readdirSync(folder, { recursive: true }).map((name) => [name, statSync(join(folder, name)).ctimeMs]);

test('the layers add up, removing an option takes effect, and the same request does not configure again', async () => {
  const kernel = fakeTree({
    'suite/.kunitconfig': '\uFEFFCONFIG_TLS=m # why\r\n# CONFIG_SMP is not set\r\nCONFIG_HZ=100\r\n',
    config: 'CONFIG_TLS=m\nCONFIG_HZ=250\nCONFIG_KASAN=n\nCONFIG_KASAN=y\n',
  });
  const before = snapshot(kernel.tree);
  const request = [
    '--kconfig-fragment',
    'suite',
    '--kconfig-fragment',
    'config',
    '--kconfig-add',
    'HZ=1000',
    '--kconfig-add',
    'CONFIG_LOCALVERSION=-a"b',
  ];
  expect(await kernel.build(...request)).toMatchObject({ code: 0, stdout: `${kernel.folder}\n` });
  expect(kernel.goals()).toEqual(['allnoconfig', 'olddefconfig', 'Image']);
  expect(kernel.config().split('\n')).toEqual(
    expect.arrayContaining([
      'CONFIG_TLS=m',
      'CONFIG_HZ=1000',
      'CONFIG_KASAN=y',
      'CONFIG_9P_FS=y',
      'CONFIG_LOCALVERSION="-a\\"b"',
    ]),
  );
  expect(kernel.config()).not.toContain('CONFIG_SMP=');
  expect(existsSync(join(kernel.folder, 'net/tls.ko'))).toBe(true);

  const { mtimeMs } = statSync(join(kernel.folder, '.config'));
  await kernel.build(...request);
  expect([kernel.goals(), statSync(join(kernel.folder, '.config')).mtimeMs]).toEqual([['Image'], mtimeMs]);

  await kernel.build();
  expect(kernel.config()).toContain('CONFIG_SMP=y');
  expect(kernel.config()).not.toMatch(/TLS|KASAN|CRYPTO/);
  expect(existsSync(join(kernel.folder, 'net/tls.ko'))).toBe(false);
  expect(snapshot(kernel.tree)).toEqual(before);
});

test('a change to a Kconfig file configures again, and an edit of .config is put aside', async () => {
  const kernel = fakeTree();
  expect((await kernel.build('--kconfig-add', 'NEW')).stderr).toContain(
    'CONFIG_NEW (--kconfig-add) is no option',
  );
  appendFileSync(join(kernel.tree, 'net/Kconfig'), 'config NEW\n\tbool "new"\n');
  expect((await kernel.build('--kconfig-add', 'NEW')).code).toBe(0);
  appendFileSync(join(kernel.folder, '.config'), 'CONFIG_MINE=y\n');
  expect((await kernel.build('--kconfig-add', 'NEW')).stderr).toContain('was changed by hand');
  expect(kernel.config()).not.toContain('MINE');
  expect(readFileSync(join(kernel.folder, '.config.edited'), 'utf8')).toContain('CONFIG_MINE=y');
});

test('flags turn their options on, and the user has the last word', async () => {
  const kernel = fakeTree();
  await kernel.build('--kunit', '--load-module', 'tls');
  expect(kernel.config().match(/.*(KUNIT|TLS).*/g)).toEqual([
    'CONFIG_KUNIT=y',
    'CONFIG_KUNIT_ALL_TESTS=y',
    'CONFIG_TLS=m',
  ]);
  await kernel.build('--coverage', '--kconfig-add', 'KCOV_INSTRUMENT_ALL=n');
  expect(kernel.config().match(/.*KCOV.*/g)).toEqual(['CONFIG_KCOV=y']);
  await kernel.build('--kunit', '--kconfig-add', 'LIST_KUNIT_TEST');
  expect(kernel.config().match(/.*KUNIT.*/g)).toEqual(['CONFIG_KUNIT=y', 'CONFIG_LIST_KUNIT_TEST=y']);
});

test('each dropped option is named with its cause, before anything is compiled', async () => {
  const kernel = fakeTree({ f: '\nCONFIG_VETH=y\nCONFIG_TSL=y\nCONFIG_TLS=y\n# CONFIG_CRYPTO is not set\n' });
  const { code, stderr } = await kernel.build('--kconfig-fragment', 'f');
  expect([code, stderr.split('\n').slice(1)]).toEqual([
    1,
    [
      'ktest: Kconfig does not keep these options:',
      '  CONFIG_VETH=y (f:2) depends on NETDEVICES [=n]',
      "  CONFIG_TSL=y (f:3) is no option of this tree and architecture; did you mean 'CONFIG_TLS'?",
      '  CONFIG_CRYPTO=n (f:5) is selected by TLS',
      '',
    ],
  ]);
  expect(kernel.goals()).not.toContain('Image');
  const promoted = await kernel.build('--kconfig-add', 'TLS=y', '--kconfig-add', 'CRYPTO=m');
  expect(promoted).toMatchObject({
    code: 0,
    stderr: expect.stringContaining('built these in: CONFIG_CRYPTO=m'),
  });
});

test.each([
  [['--kconfig-fragment', 'a', '--kconfig-fragment', 'b'], 'CONFIG_TLS=y (a:1) and CONFIG_TLS=n (b:2)'],
  [['--kconfig-fragment', 'stray'], 'stray:1: expected a line such as CONFIG_NET=y, not "TLS=y"'],
  [['--kconfig-fragment', 'none'], 'cannot read none: no such file'],
  [['--kconfig-fragment', 'full'], 'holds no .kunitconfig and no config'],
  [['--kconfig-add', 'A B'], "takes an option such as CONFIG_KASAN=y, not 'A B'"],
  [['--kconfig-add', 'NET=n'], 'lack what a guest needs:\n  CONFIG_9P_FS=y depends on NET [=n]'],
  [['--kconfig-add', 'SIGNALFD=n'], 'CONFIG_SIGNALFD=y is set to n by --kconfig-add'],
  [['--load-module', 'veth'], 'needs module veth, whose CONFIG_VETH depends on NETDEVICES [=n]'],
  [['--make-arg', 'O=x'], 'use --build-dir'],
  [['--make-arg', '-n'], "does not take '-n'"],
  [['--make-arg', 'LLVM=-99'], 'needs clang-99, ld.lld-99, llvm-ar-99 (apt install clang-99 lld-99 llvm-99)'],
  [
    ['--cross-compile', 'no_such-linux-gnu-'],
    '(apt install gcc-no-such-linux-gnu binutils-no-such-linux-gnu)',
  ],
  [['--build-dir', 'full'], 'holds files that are not from ktest'],
  [['--build-dir', 'a b'], "cannot work in a path with ' '"],
  [['--build', 'full'], 'it has no Makefile'],
  [['--build', 'none'], '--build none: no such file'],
  [['--kernel', 'x'], '--build does not go with --kernel'],
  [['--reporter', 'tpa'], "unknown reporter 'tpa'"],
  [['missing.ts'], 'missing.ts: no such file'],
])('%j is refused', async (args, message) => {
  const kernel = fakeTree({
    a: 'CONFIG_TLS=y',
    b: '\n# CONFIG_TLS is not set',
    stray: 'TLS=y',
    'full/x': '',
  });
  expect(await kernel.build(...args)).toMatchObject({
    code: 1,
    stdout: '',
    stderr: expect.stringContaining(message),
  });
  expect(kernel.goals()).not.toContain('Image');
});

test('nothing is built in the tree, or from one that has been built in', async () => {
  const kernel = fakeTree();
  symlinkSync(kernel.tree, join(kernel.cwd, 'link'));
  expect((await kernel.build('--build-dir', 'link/a/b')).stderr).toContain('is in the tree');
  expect(existsSync(join(kernel.tree, 'a'))).toBe(false);
  mkdirSync(join(kernel.tree, 'include/config'), { recursive: true });
  expect((await kernel.build()).stderr).toContain('make mrproper');
});

test("make gets the architecture, the prefix and the user's arguments, and a folder in the cache", async () => {
  const { tree, cwd, env, taken } = fakeTree();
  const args = [
    '--arch',
    'aarch64',
    '--cross-compile',
    'aarch64-linux-gnu-',
    '--make-arg',
    '-j7',
    '--make-arg',
    'W=1',
    '--make-arg',
    'tags',
  ];
  const { stdout } = await ktest(['--build', tree, '--build-only', ...args], { cwd, env });
  expect(stdout).toMatch(new RegExp(`^${cwd}/cache/ktest/builds/[\\w-]+-arm64-\\w+\n$`));
  const [configure, build] = taken('makes');
  expect([configure.goals, build.goals]).toEqual([['allnoconfig'], ['Image', 'modules', 'tags']]);
  expect(build.args.join(' ')).toMatch(/ -j\d+ .* ARCH=arm64 CROSS_COMPILE=aarch64-linux-gnu- -j7 W=1 /);
  expect(readFileSync(join(stdout.trim(), '.config'), 'utf8')).toContain(
    'CONFIG_SERIAL_AMBA_PL011_CONSOLE=y',
  );
});

test("the compiler's words are shown as they are, and make's chatter is not", async () => {
  const kernel = fakeTree();
  kernel.edit('warn');
  expect((await kernel.build()).stderr).toMatch(
    /^# ktest: building .*\nmain.c:1:1: warning: unused\n# ktest: built in/,
  );
  kernel.edit("#error main.c:3:1: error: expected ';'");
  const log = join(kernel.folder, 'ktest/make.log');
  const { code, stderr } = await kernel.build();
  expect([code, ...stderr.split('\n').slice(1, -1)]).toEqual([
    1,
    "main.c:3:1: error: expected ';'",
    `ktest: the kernel does not build; all of make's output is in ${log}`,
  ]);
  expect(readFileSync(log, 'utf8')).toMatch(/CC +main.o.*Error 1|Error 1.*CC +main.o/s);
  kernel.edit('#error elf.h:9:10: fatal error: gelf.h: No such file or directory');
  expect((await kernel.build()).stderr).toContain('needs gelf.h (apt install libelf-dev)');
  rmSync(join(kernel.bin, 'flex'));
  const bare = await ktest([...kernel.flags, '--build-only'], { env: { ...kernel.env, PATH: kernel.bin } });
  expect(bare.stderr).toBe('ktest: building the kernel needs flex (apt install flex)\n');
});

async function pidsOfSlowBuild({ bin }) {
  const read = () =>
    readFileSync(join(bin, 'pids'), 'utf8')
      .match(/^(\d+) (\d+)$/)
      .slice(1);
  return vi.waitFor(read, PATIENT);
}

test.each([
  ['SIGINT', [], 1],
  ['SIGINT', ['--bisect'], 130],
  ['SIGKILL', [], null],
])('%s %j leaves nothing of the build running', async (signal, args, code) => {
  const kernel = fakeTree();
  kernel.edit('slow');
  const { child, done } = kernel.start('--build-only', ...args);
  const pids = await pidsOfSlowBuild(kernel);
  child.kill(signal);
  expect(await done).toMatchObject({
    code,
    stderr: expect.stringContaining(code ? 'the build was interrupted by SIGINT' : ''),
  });
  await vi.waitFor(() => expect(pids.filter(isRunning)).toEqual([]), PATIENT);
});

test('a second run waits for the folder', async () => {
  const kernel = fakeTree();
  kernel.edit('slow');
  const first = kernel.start('--build-only');
  await pidsOfSlowBuild(kernel);
  kernel.edit('');
  kernel.goals();
  const second = kernel.start('--build-only');
  expect(String(await new Promise((resolve) => second.child.stderr.once('data', resolve)))).toContain(
    'waiting for another ktest',
  );
  expect(kernel.goals()).toEqual([]);
  first.child.kill('SIGKILL');
  expect((await second.done).code).toBe(0);
});

testWith('script')('a terminal gets a line of progress', async () => {
  const kernel = fakeTree();
  kernel.edit('slow');
  writeFileSync(
    join(kernel.cwd, 'go'),
    `echo $$ >pid; exec "${[process.execPath, ktestBin, ...kernel.flags, '--build-only'].join('" "')}"`,
  );
  const done = run('script', ['-qfc', 'sh go', 'screen'], {
    cwd: kernel.cwd,
    env: { ...kernel.env, TERM: 'xterm' },
  });
  const read = (name) => readFileSync(join(kernel.cwd, name), 'utf8');
  await vi.waitFor(() => expect(read('screen')).toMatch(/build: \d+ s, step 1: CC main.o/), PATIENT);
  process.kill(Number(read('pid')), 'SIGINT');
  expect((await done).stdout).toContain('\r\x1b[Kktest: the build was interrupted');
});
