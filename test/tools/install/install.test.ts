import {
  existsSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { ktest, run, scratch } from '../../support/cli';
import { source, strictTap } from '../../support/results';
import { NAMESPACES, testWith } from '../../support/tools';

const passing = source("test('a', () => {});");
const read = (...path) => readFileSync(join(...path), 'utf8');
const bare = { env: { PATH: '' } };

/** Installs, moves the folder to a name that a shell would trip over, and removes the sources. */
async function installAndMove(cwd, args) {
  const place = scratch();
  const installed = await ktest(['install', join(place, 'suite'), ...args], { cwd });
  expect(installed.code, installed.stderr).toBe(0);
  const folder = join(place, "it's $moved, far");
  renameSync(join(place, 'suite'), folder);
  rmSync(cwd, { recursive: true });
  return { folder, stderr: installed.stderr };
}

test('a moved folder is a kselftest collection, a ptest and a LAVA test, with no Node on the PATH', async () => {
  const cwd = scratch({
    'tests/good.ts': source(
      `test('a', { requires: { kconfig: [] } }, () => {}); test('b', () => skip('no'));`,
    ),
    'tests/bad.ts': source("test('a', () => { const seen = 2; EXPECT_EQ(1, seen); });"),
    'tests/unmet.ts': source(`test('a', { requires: { files: ['/none'], modules: ['tls'],
      kconfig: ['TLS', 'CONFIG_HZ=1000', 'KASAN=n', 'TLS=m', 'DEFAULT_TCP_CONG=bbr', 'NET'] } }, () => {});`),
    'tests/whole.ts': source("skip('not here');"),
  });
  const { folder, stderr } = await installAndMove(cwd, ['tests']);
  expect(stderr).toContain('tests/whole.ts skips itself here');
  expect(read(folder, 'kselftest-list.txt')).toBe('suite:bad\nsuite:good\nsuite:unmet\nsuite:whole\n');
  expect(read(folder, 'settings')).toMatch(/^timeout=0$/m);
  expect(read(folder, 'config').split('\n')).toEqual([
    'CONFIG_DEFAULT_TCP_CONG="bbr"',
    'CONFIG_HZ=1000',
    '# CONFIG_KASAN is not set',
    'CONFIG_NET=y',
    'CONFIG_TLS=m',
    '# Modules to load first: tls',
    '',
  ]);
  expect(JSON.parse(read(folder, 'ktest-install.json')).version).toBe(1);

  const call = (name, args = [], options = {}) => run(join(folder, name), args, { ...bare, ...options });
  const good = await run('./good', [], { ...bare, cwd: folder });
  expect([good.code, strictTap(good.stdout).problems]).toEqual([0, []]);
  expect((await call('unmet')).code).toBe(4);
  expect((await call('whole')).code).toBe(4);
  expect((await call('unmet', ['--fail-on-skip'])).code).toBe(1);
  expect((await call('good', ['-t', 'none'])).code).toBe(1);
  expect((await call('good', ['-l'])).stdout).toMatch(/^global +a$/m);

  const here = scratch();
  const bad = await call('bad', ['--reporter', 'json=out.json'], { cwd: here });
  expect(bad.code).toBe(1);
  expect(bad.stdout).toContain('# tests/bad.ts:2:a:Expected 1 (1) == seen (2)');
  const [{ rerun }] = JSON.parse(read(here, 'out.json')).cases;
  expect((await run('/bin/sh', ['-c', rerun], bare)).stdout).toContain('not ok 1 global.a');

  const ptest = await run('/bin/sh', ['run-ptest'], { ...bare, cwd: folder });
  expect(ptest.code).toBe(1);
  expect(ptest.stdout.match(/^[A-Z]+: .*/gm)).toEqual([
    'FAIL: tests/bad.ts:global.a',
    'PASS: tests/good.ts:global.a',
    'SKIP: tests/good.ts:global.b',
    'SKIP: tests/unmet.ts:global.a',
    'SKIP: tests/whole.ts',
  ]);

  const lab = scratch({ 'lava-test-case': '#!/bin/sh\necho "LAVA $*"\n' });
  expect((await call('good', ['--reporter', 'lava'])).stdout).toMatch(/^global\.a pass$/m);
  expect((await call('good', ['--reporter', 'lava'], { env: { PATH: lab } })).stdout).toContain(
    'LAVA global.a --result pass',
  );

  symlinkSync(join(folder, 'good'), join(lab, 'linked'));
  expect((await run(join(lab, 'linked'), [])).code).toBe(0);

  // A Node that cannot start must not look like a pass or a skip.
  writeFileSync(join(folder, 'runtime/node'), '#!/none\n');
  expect(await call('good')).toMatchObject({ code: 1, stderr: expect.stringContaining('cannot run here') });
});

testWith(NAMESPACES)('it runs read-only, on a system without Node or the C++ library', async () => {
  const { folder } = await installAndMove(scratch({ 't.ts': passing }), ['t.ts']);
  const libraries =
    (await run('ldd', [process.execPath])).stdout.match(/\/\S*lib(?:stdc\+\+|gcc_s)\S*/g) ?? [];
  const hidden = [process.execPath, ...libraries].map((path) => `mount --bind /dev/null '${path}'`);
  const script = ['mount --bind -o ro "$0" "$0"', ...hidden, '! touch "$0/x"', 'PATH= "$0/t"'].join(' && ');
  const result = await run('unshare', ['-rm', 'sh', '-c', script, folder]);
  expect(result.stdout).toContain('ok 1 global.a');
  expect(result.code).toBe(0);
});

test('helpers, packages, links, data files and programs come along', async () => {
  const project = scratch({
    'package.json': '{ "imports": { "#own": "./shared/own.js" } }',
    'shared/own.js': 'exports.own = 1;',
    'shared/up.ts': "import type { T } from './types-only'; export const up = 2;",
    'shared/linked.ts': 'export const linked = 3;',
    'store/pkg/node_modules/pkg/package.json': '{ "dependencies": { "@x/dep": "1", "absent": "1" } }',
    'store/pkg/node_modules/pkg/index.js': "exports.pkg = require('@x/dep');",
    'store/pkg/node_modules/@x/dep/index.js': 'module.exports = 4;',
    'node_modules/unused/index.js': '',
    'work/late.ts': 'export const late = 5;',
    'work/helper.ts': 'export const helper = 6;',
    'work/blob.bin': 'blob',
    'work/assets/1.txt': 'one',
    'work/secret.txt': '',
    'work/sh/prog.sh': '#!/bin/sh\nexit 4\n',
    'work/t.ts':
      source(`import { own } from '#own'; import { up } from '../shared/up.js'; import { pkg } from 'pkg';
      import { linked } from './lib/linked'; import { helper } from './helper';
      test('all', async () => {
        const { late } = await import('./late');
        EXPECT_EQ('123456', [own, up, linked, pkg, late, helper].join(''));
        EXPECT_EQ('blob', fs.readFileSync(new URL('./blob.bin', import.meta.url), 'utf8'));
        EXPECT_EQ('one', fs.readFileSync('assets/' + 1 + '.txt', 'utf8'));
      });`),
  });
  symlinkSync('../store/pkg/node_modules/pkg', join(project, 'node_modules/pkg'));
  symlinkSync(join(project, 'shared'), join(project, 'work/lib'));
  const args = ['--include', 'assets', '--collection', 'drivers/x', 't.ts', 'helper.ts', 'sh/prog.sh'];
  const { folder, stderr } = await installAndMove(join(project, 'work'), args);
  rmSync(project, { recursive: true });
  expect(stderr).toBe('');
  expect(read(folder, 'kselftest-list.txt')).toBe('drivers/x:t\ndrivers/x:prog.sh\n');
  expect((await run(join(folder, 't'), [], bare)).stdout).toContain('\nok 1 global.all\n');
  expect((await run(join(folder, 'prog.sh'), [], bare)).code).toBe(4);
  expect(readdirSync(join(folder, 'files'), { recursive: true }).join()).not.toMatch(/unused|secret/);
});

test('every file gets an executable of its own that the list can hold', async () => {
  const files = ['a/x.ts', 'b/x.ts', 'b/x.js', 'config.ts', 'run-ptest.ts', '-a b:$c*.ts', 'é.ts', 'è.ts'];
  const cwd = scratch({
    ...Object.fromEntries(files.map((file, index) => [file, source(`test('t${index}', () => {});`)])),
    'by-hardware.ts': source(''),
  });
  const { folder, stderr } = await installAndMove(cwd, ['--', ...files, 'by-hardware.ts']);
  const names = read(folder, 'kselftest-list.txt').match(/(?<=^suite:).*/gm);
  expect(names).toEqual([
    'a-x',
    'b-x',
    'b-x_2',
    'config_2',
    'run-ptest_2',
    '_a_b__c_',
    '_',
    '__2',
    'by-hardware',
  ]);
  for (const index of files.keys())
    expect((await run(join(folder, names[index]), [], bare)).stdout).toContain(`\nok 1 global.t${index}\n`);
  expect(stderr).toContain('no tests are declared in by-hardware.ts here');
  expect((await run(join(folder, 'by-hardware'), [], bare)).code).toBe(1);
});

test('installing again replaces only what ktest wrote, and a failure replaces nothing', async () => {
  const cwd = scratch({ 'a.ts': passing, 'b.ts': passing, 'notes.ts': passing, 'broken.ts': 'let let;' });
  const install = (...files) => ktest(['install', 'out', ...files], { cwd });
  await install('a.ts');
  writeFileSync(join(cwd, 'out/notes'), 'mine');
  expect((await install('b.ts')).code).toBe(0);
  expect(existsSync(join(cwd, 'out/a'))).toBe(false);
  const before = readdirSync(join(cwd, 'out'));

  for (const [file, message] of [
    ['notes.ts', 'out/notes is in the way'],
    ['broken.ts', 'cannot load broken.ts'],
    ['out/files/b.ts', 'part of the install that would be replaced'],
  ])
    expect(await install(file)).toMatchObject({ code: 1, stderr: expect.stringContaining(message) });
  expect(readdirSync(join(cwd, 'out'))).toEqual(before);
  expect(read(cwd, 'out/notes')).toBe('mine');
  expect((await run(join(cwd, 'out/b'), [])).code).toBe(0);
});

describe('it refuses', () => {
  test.each([
    [['out'], 'name a folder and the test files'],
    [['t.ts', 't.ts'], 't.ts is not a folder'],
    [['theirs', 't.ts'], 'theirs is not empty, and ktest install did not write it'],
    [['newer', 't.ts'], 'needs a newer ktest'],
    [['damaged', 't.ts'], 'is damaged'],
    [['out', 'none.ts'], 'none.ts: no such file'],
    [['out', 't.ts', '--include', 'none'], '--include none: no such file'],
    [['out', 't.ts', '--collection', 'a:b'], "a collection named 'a:b'"],
    [['t.ts/out', 't.ts'], 'cannot install into t.ts/out'],
  ])('%j', async (args, message) => {
    const cwd = scratch({
      't.ts': passing,
      'theirs/config': 'mine',
      'newer/ktest-install.json': '{ "version": 2 }',
      'damaged/ktest-install.json': '{ "version": 1, "entries": ["../t.ts"] }',
    });
    const listing = () => readdirSync(cwd, { recursive: true }).sort();
    const before = listing();
    expect(await ktest(['install', ...args], { cwd })).toMatchObject({
      code: 1,
      stderr: expect.stringContaining(message),
    });
    expect(listing()).toEqual(before);
  });
});
