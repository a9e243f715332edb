// Whole runs with `--build`, against stand-ins for make and QEMU.

import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, vi } from 'vitest';
import { architecture } from '../../../src/vm/architecture';
import { ktest } from '../../support/cli';
import { source } from '../../support/results';
import { testWith } from '../../support/tools';
import { fakeTree } from './support';

const test = testWith('! ldd "$(command -v busybox || echo /bin/sh)" # busybox-static');
const needing = (name, requires) => `test('${name}', { requires: ${JSON.stringify(requires)} }, () => {});`;
const IS_GOOD = `test('good', () => EXPECT_EQ(process.env.FAKE_IMAGE.includes('bug'), false));`;

test("it builds again for the chosen cases' needs, and boots once when they are met", async () => {
  const kernel = fakeTree({
    't.ts': `if (!process.env.FAKE_PID) throw new Error('loaded on the host');
      ${needing('tls', { kconfig: ['TLS'] })} ${needing('kasan', { kconfig: ['KASAN'] })}
      ${needing('elsewhere', { arch: ['s390x'], kconfig: ['BROKEN'] })} ${IS_GOOD}`,
  });
  const work = () => [kernel.goals(), kernel.taken('boots').length];
  const first = await kernel.run('t.ts', '-T', 'kasan');
  expect(first.verdicts).toEqual(['pass', expect.stringContaining('skip needs arch s390x'), 'pass']);
  expect(work()).toEqual([['allnoconfig', 'Image', 'olddefconfig', 'Image'], 2]);
  expect(kernel.config()).not.toContain('KASAN');

  kernel.edit('bug');
  const second = await kernel.run('t.ts', '-T', 'kasan', '--reporter', 'kernelci=ci.json');
  expect([second.code, ...work()]).toEqual([1, ['Image'], 1]);
  expect(second.byName['global.good'].rerun).toContain(`--build=${kernel.tree} --build-dir=${kernel.folder}`);
  expect(JSON.parse(readFileSync(join(kernel.cwd, 'ci.json'), 'utf8')).sub_groups[0]).toMatchObject({
    arch: architecture().name,
    defconfig: 'ktest',
    build_environment: 'gcc-12',
    job: basename(kernel.tree),
  });

  expect((await kernel.run('t.ts', '-t', 'kasan')).verdicts).toEqual(['pass']);
  expect(kernel.config().match(/KASAN|TLS/g)).toEqual(['KASAN']);
});

test('a need that cannot be met is a skip that says why, and costs no second build', async () => {
  const needs = {
    module: { modules: ['tls'], kconfig: ['HZ=100'] },
    dependency: { kconfig: ['VETH'] },
    moduleDependency: { modules: ['veth'] },
    rival: { kconfig: ['HZ=1000'] },
    overruled: { kconfig: ['SMP'] },
    spoiler: { kconfig: ['KASAN'] },
    unbootable: { kconfig: ['NET=n'] },
    unknown: { kconfig: ['NEWER'] },
  };
  const kernel = fakeTree({
    't.ts': Object.entries(needs)
      .map((each) => needing(...each))
      .join(''),
  });
  const args = ['t.ts', '--kconfig-add', 'SMP=n', '--kconfig-add', 'KCSAN=y'];
  const reasons = [
    'skip needs VETH, which depends on NETDEVICES [=n]',
    'skip needs module veth, whose CONFIG_VETH depends on NETDEVICES [=n]',
    'skip needs HZ=1000, which conflicts with the CONFIG_HZ=100 of another case; run them apart',
    'skip needs SMP, which is set to n by --kconfig-add',
    'skip needs KASAN, which does not go with CONFIG_KCSAN=y (--kconfig-add)',
    'skip needs NET=n, which does not go with CONFIG_9P_FS=y, which a guest needs',
    expect.stringContaining('skip needs NEWER, which is no option of this tree'),
  ];
  expect((await kernel.run(...args)).verdicts.slice(1)).toEqual(reasons);
  expect(kernel.config()).toContain('CONFIG_TLS=m');
  kernel.goals();
  kernel.taken('boots');
  expect((await kernel.run(...args)).verdicts.slice(1)).toEqual(reasons);
  expect([kernel.goals(), kernel.taken('boots').length]).toEqual([['Image'], 1]);
  expect((await kernel.run(...args, '-t', 'dependency')).verdicts).toEqual([reasons[0]]);
  expect(kernel.goals().filter((goal) => goal === 'Image')).toHaveLength(1);
  expect((await kernel.run(...args, '-t', 'rival')).verdicts).toEqual(['pass']);
});

test('the command that reruns a case keeps the options that a flag has turned on', async () => {
  const kernel = fakeTree({ 't.ts': IS_GOOD });
  kernel.edit('bug');
  kernel.env.FAKE_KUNIT = JSON.stringify({ '': { suite: ['passes'] } });
  const { byName } = await kernel.run('t.ts', '--kunit');
  expect(byName['global.good'].rerun).toContain(
    '--kconfig-add=CONFIG_KUNIT --kconfig-add=CONFIG_KUNIT_ALL_TESTS',
  );
});

test('a file that loads only on the second kernel has its needs met by a third', async () => {
  const kernel = fakeTree({
    'a.ts': needing('a', { kconfig: ['TLS'] }),
    'b.ts': `if (!fs.readFileSync(process.env.FAKE_CONFIG, 'utf8').includes('TLS')) throw new Error('no TLS');
      ${needing('b', { kconfig: ['TLS_DEVICE'] })}`,
  });
  expect((await kernel.run('b.ts')).stderr).toContain('b.ts did not load, so its needs are unknown');
  expect((await kernel.run('a.ts', 'b.ts')).verdicts).toEqual(['pass', 'pass']);
});

test('a need that breaks the build does not outlast its case', async () => {
  const kernel = fakeTree({ 't.ts': needing('t', { kconfig: ['BROKEN'] }) });
  expect((await kernel.raw('t.ts')).stderr).toContain('the configuration has what cases need (BROKEN)');
  writeFileSync(join(kernel.cwd, 't.ts'), source(IS_GOOD));
  expect((await kernel.run('t.ts')).verdicts).toEqual(['pass']);
});

test('needs that version 1 has kept are built at once', async () => {
  const kernel = fakeTree();
  await kernel.build();
  const needs = '{"version":1,"needs":[{"kconfig":"HZ=100"},{"module":"tls"}]}';
  writeFileSync(join(kernel.folder, 'ktest/needs.json'), needs);
  await kernel.build();
  expect(kernel.config()).toMatch(/CONFIG_HZ=100\n.*CONFIG_TLS=m/s);
});

test('--bisect exits as git expects, and leaves nothing in the tree where git runs it', async () => {
  const kernel = fakeTree({ 't.ts': IS_GOOD, 'skips.ts': needing('s', { kconfig: ['VETH'] }) });
  const names = readdirSync(kernel.tree);
  const codeOf = async (text, file = 't.ts', ...args) => {
    kernel.edit(text);
    const words = [...kernel.flags, '--bisect', join(kernel.cwd, file), ...args];
    return (await ktest(words, { cwd: kernel.tree, env: kernel.env })).code;
  };
  expect({
    good: await codeOf(''),
    bad: await codeOf('bug'),
    unbuildable: await codeOf('#error no'),
    unbootable: await codeOf('unbootable'),
    dropped: await codeOf('', 't.ts', '--kconfig-add', 'VETH'),
    skipped: await codeOf('', 'skips.ts'),
    noFile: await codeOf('', 'none.ts'),
    noFlag: await codeOf('', 't.ts', '--nonsense'),
  }).toEqual({
    good: 0,
    bad: 1,
    unbuildable: 125,
    unbootable: 125,
    dropped: 125,
    skipped: 125,
    noFile: 255,
    noFlag: 255,
  });
  expect(readdirSync(kernel.tree)).toEqual(names);
});

test('--watch runs again after an edit of the kernel or of a fragment, and after nothing else', async () => {
  const kernel = fakeTree({ 't.ts': needing('tls', { kconfig: ['TLS'] }) + IS_GOOD, f: '' });
  const { child, done, text } = kernel.start('--watch', '--kconfig-fragment', 'f', 't.ts');
  const waits = () => text.stderr.split('waiting for a change').length - 1;
  const changes = [
    () => kernel.edit('#error no'),
    () => kernel.edit('bug'),
    () => mkdirSync(join(kernel.tree, 'new')) ?? kernel.edit('', 'new/new.c'),
    () => writeFileSync(join(kernel.cwd, 'f'), 'CONFIG_KASAN=y'),
    () => kernel.edit('', 'results.json'),
  ];
  for (const [at, change] of changes.entries()) {
    await vi.waitFor(() => expect(waits()).toBe(at + 1), { timeout: 100_000 });
    change();
  }
  await new Promise((resolve) => setTimeout(resolve, 1500));
  child.kill('SIGINT');
  const { stdout, stderr } = await done;
  expect(stdout.match(/^(not )?ok 2/gm)).toEqual(['ok 2', 'not ok 2', 'not ok 2', 'not ok 2']);
  expect(stderr.match(/ktest: building/g)).toHaveLength(6);
  expect(kernel.config()).toContain('CONFIG_KASAN=y');
});
