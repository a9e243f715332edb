// Tests that a run could lose without a word.

import { chmodSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { bin, ktest, root, run, scratch } from '../support/cli';
import { results, source } from '../support/results';
import { needs } from '../support/tools';

const fine = source("test('t', () => {});");

test('a folder that cannot be read is an error, where it could hold a test', async (context) => {
  // Root reads any folder until it gives that right up.
  const asOwner =
    process.getuid() === 0 ? ['setpriv', '--bounding-set=-dac_override,-dac_read_search'] : ['env'];
  needs(context, `${asOwner.join(' ')} true # setpriv`);
  const closed = ['tests/closed', 'dark/unlit', 'other/.hidden', 'other/node_modules'];
  const cwd = scratch(
    Object.fromEntries([...closed, 'tests', 'other'].map((folder) => [`${folder}/a.ts`, fine])),
  );
  for (const folder of closed) chmodSync(join(cwd, folder), folder === 'dark/unlit' ? 0o444 : 0);
  const list = (...args) =>
    run(asOwner[0], [...asOwner.slice(1), process.execPath, bin, 'list', ...args], { cwd });
  try {
    for (const argument of ['tests', 'tests/**/*.ts', 'tests/closed']) {
      expect(await list(argument)).toMatchObject({
        code: 1,
        stderr: 'ktest: cannot read the folder tests/closed: permission denied\n',
      });
    }
    expect(await list('dark')).toMatchObject({
      code: 1,
      stderr: 'ktest: dark/unlit/a.ts: permission denied\n',
    });
    expect(await list('tests/*.ts', 'other')).toMatchObject({
      code: 0,
      stdout: 'tests/a.ts:global.t\nother/a.ts:global.t\n',
    });
  } finally {
    for (const folder of closed) chmodSync(join(cwd, folder), 0o755);
  }
});

test('a link to a test file that leads nowhere is an error', async () => {
  const cwd = scratch({ 'tests/a.ts': fine, 'loop/a.ts': fine, 'other/a.ts': fine });
  symlinkSync('moved.ts', join(cwd, 'tests/b.ts'));
  symlinkSync('b.ts', join(cwd, 'loop/b.ts'));
  for (const name of ['vmlinux', '.#a.ts']) symlinkSync('nowhere', join(cwd, 'other', name));
  for (const argument of ['tests', 'tests/*.ts', 'tests/b.ts']) {
    expect(await ktest([argument], { cwd })).toMatchObject({
      code: 1,
      stderr: 'ktest: tests/b.ts: it is a link to moved.ts: no such file or directory\n',
    });
  }
  expect((await ktest(['loop'], { cwd })).stderr).toContain('loop/b.ts: it is a link to b.ts: too many');
  expect(await ktest(['list', 'other'], { cwd })).toMatchObject({ code: 0, stdout: 'global.t\n' });
});

test('declaring with another runner is an error, and borrowing its mocks is not', async () => {
  const refused = {
    'named.ts': ["import { test } from 'node:test'; test('t', () => {});", 'node:test'],
    'default.mjs': ["import test from 'node:test'; test.skip('t', () => {});", 'node:test'],
    'required.cjs': ["require('node:test').describe('t', () => {});", 'node:test'],
    'mixed.ts': [`${fine} await import('node:test').then(({ it }) => it('t')).catch(() => {});`, 'node:test'],
    'packaged.ts': ["import 'suite';", 'node:test'],
    'vitest.ts': ["import * as v from 'vitest'; v.test.each([1])('t', () => {});", 'vitest'],
    'tape.js': ["require('tape')('t', () => {});", 'tape'],
  };
  const cwd = scratch({
    ...Object.fromEntries(Object.entries(refused).map(([name, [text]]) => [name, text])),
    'mocks.ts': source(`import nodeTest, { mock } from 'node:test';
      test('t', () => { EXPECT_EQ(mock, nodeTest.mock); EXPECT_EQ(7, mock.fn(() => 7)()); });`),
    'node_modules/tape/index.js': 'module.exports = () => {};',
    'node_modules/suite/index.js': "require('node:test')('t', () => {});",
  });
  symlinkSync(join(root, 'node_modules/vitest'), join(cwd, 'node_modules/vitest'));
  const { cases } = await results([...Object.keys(refused), 'mocks.ts'], { cwd });
  expect(cases.map(({ status, reason }) => [status, reason])).toEqual([
    ...Object.values(refused).map(([, runner]) => [
      'error',
      expect.stringContaining(`imports ${runner} and declares`),
    ]),
    ['pass', ''],
  ]);
});

test('names that print alike are duplicates', async () => {
  const pairs = [
    ['a#b', 'a%23b'],
    ['a\nb', 'a b'],
    ['a\x1b', 'a\\x1b'],
    ['a', 'a '],
    ['\ud800', '\ud801'],
  ];
  const declare = (names) =>
    source(names.map((name) => `test(${JSON.stringify(name)}, () => {});`).join('\n'));
  const cwd = scratch({
    ...Object.fromEntries(pairs.map((names, index) => [`cases/${index}.ts`, declare(names)])),
    'files/a#b.ts': declare(['one']),
    'files/a%23b.ts': declare(['two']),
    'both/a.ts': source("testF(fixture('b.ts:global'), 't', () => {});"),
    'both/a.ts:b.ts': fine,
  });
  const { cases } = await results(['cases'], { cwd });
  expect(cases.map(({ reason }) => reason)).toEqual(
    pairs.map(() => expect.stringMatching(/:3: duplicate case name .*: it prints as .* does$/)),
  );
  expect(await ktest(['files'], { cwd })).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('duplicate file name'),
  });
  expect(await ktest(['both'], { cwd })).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('duplicate case name'),
  });
});
