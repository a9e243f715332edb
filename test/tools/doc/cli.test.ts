import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { ktest, scratch } from '../../support/cli';

const files = {
  'suite/net.ts': `import { ASSERT_EQ, fixture, test, testF, variant } from 'ktest';
const tls = fixture('tls', { attributes: { feature: 'net/tls' }, setup: (v) => v });
variant(tls, 'v12', 12);
variant(tls, 'v13', 13);
testF(tls, 'send #1', { attributes: { description: 'Sends a record' } }, (version) => ASSERT_EQ(13, version));
test('same', { attributes: { feature: 'net', description: 'Needs it' }, requires: { files: ['/nonexistent'] } }, () => {});
`,
  'suite/mm.ts': `import { writeFileSync } from 'node:fs';
import { test } from 'ktest';
test('same', { attributes: { feature: 'mm', description: ' ' } }, () => writeFileSync('ran', ''));
`,
};
const both = Object.keys(files);

async function statuses(cwd, ...results) {
  const flags = results.flatMap((file) => ['--results', file]);
  const { code, stdout, stderr } = await ktest(['doc', ...both, '--format', 'csv', ...flags], { cwd });
  expect(code, stderr).toBe(0);
  return { statuses: parse(stdout, { columns: true }).map(({ status }) => status), stderr };
}

test('the catalogue is grouped by feature, and runs no case', async () => {
  const cwd = scratch(files);
  const { code, stdout } = await ktest(['doc', ...both, '--title', 'Our tests'], { cwd });
  expect([code, ...stdout.match(/^#.*/gm)]).toEqual([0, '# Our tests', '## mm', '## net', '### net/tls']);
  expect(stdout).toContain('| global.same | Needs it | file /nonexistent | suite/net.ts:6 |\n');
  expect(stdout).toContain('| tls.v13.send \\#1 | Sends a record | suite/net.ts:5 |\n');
  expect(existsSync(join(cwd, 'ran'))).toBe(false);
});

test("the output's ending picks the format", async () => {
  const cwd = scratch(files);
  expect(await ktest(['doc', ...both, '-o', 'out.rst'], { cwd })).toMatchObject({ code: 0, stdout: '' });
  expect(readFileSync(join(cwd, 'out.rst'), 'utf8')).toContain('.. list-table::');
});

test.each(['json', 'tap', 'ktap'])(
  'results come from %s, made here or in another folder',
  async (reporter) => {
    const cwd = scratch(files);
    await ktest([...both, '--reporter', `${reporter}=here`], { cwd });
    await ktest(['net.ts', 'mm.ts', '--reporter', `${reporter}=../there`], { cwd: join(cwd, 'suite') });
    for (const results of ['here', 'there']) {
      expect(await statuses(cwd, results)).toEqual({
        statuses: ['pass', 'skip', 'fail', 'pass'],
        stderr: '',
      });
    }
    const { stdout } = await ktest(['doc', ...both, '--results', 'here'], { cwd });
    expect(stdout).toContain('## net\n\n3 cases. Pass rate: 50% (1 of 2), 1 skipped.\n');
  },
);

const tap = (...lines) => `TAP version 13\n1..${lines.length}\n${lines.join('\n')}\n`;

test('a result that could be of either file is given to neither', async () => {
  const cwd = scratch({ ...files, log: tap('ok 1 global.same', 'ok 2 tls.v13.send %231') });
  expect(await statuses(cwd, 'log')).toEqual({
    statuses: ['not run', 'not run', 'not run', 'pass'],
    stderr: 'ktest: 1 of 2 results fit no single listed case, such as global.same\n',
  });
});

test('a file of the same name elsewhere lends no result', async () => {
  const log = tap('ok 1 mm.ts:global.same', 'ok 2 suite/net.ts:global.same');
  const cwd = scratch({ ...files, 'mm.ts': '', log });
  expect((await statuses(cwd, 'log')).statuses).toEqual(['not run', 'pass', 'not run', 'not run']);
});

test("the worst of several results stands, and a file's result covers its cases", async () => {
  const first = tap('not ok 1 suite/mm.ts:global.same', 'not ok 2 suite/net.ts # ERROR cannot load');
  const cwd = scratch({ ...files, first, second: tap('ok 1 suite/mm.ts:global.same') });
  expect((await statuses(cwd, 'first', 'second')).statuses).toEqual(['fail', 'error', 'error', 'error']);
});

test('--check names each case without a description', async () => {
  const cwd = scratch(files);
  expect(await ktest(['doc', '--check', ...both], { cwd })).toMatchObject({
    code: 1,
    stdout: '',
    stderr: 'suite/mm.ts:3: global.same has no description\n',
  });
  expect(await ktest(['doc', '--check', 'suite/net.ts'], { cwd })).toMatchObject({ code: 0, stderr: '' });
});

test('a program needs no description, and a file that skips itself is named', async () => {
  const cwd = scratch({
    'run.sh': '#!/bin/sh\nexit 1\n',
    'skips.ts': "import { skip } from 'ktest'; skip('no board');",
  });
  await ktest(['./run.sh', '--reporter', 'json=results'], { cwd });
  const args = ['doc', './run.sh', 'skips.ts', '--check', '--results', 'results', '-o', '-'];
  const { code, stdout, stderr } = await ktest(args, { cwd });
  expect([code, stderr]).toEqual([0, 'ktest: skips.ts is left out, as it skips itself here: no board\n']);
  expect(stdout).toMatch(/run\.sh \| fail/);
});

test.each([
  [['broken.ts'], 'broken.ts'],
  [['absent.ts'], 'absent.ts'],
  [[...both, '--format', 'pdf'], "--format takes markdown, rst or csv, not 'pdf'"],
  [[...both, '--results', 'absent.json'], 'absent.json'],
  [[...both, '--results', 'newer.json'], 'upgrade ktest'],
  [[...both, '--results', 'other.log'], '1 of 1 results fit no single listed case'],
])('%j is an error, and the old catalogue stays', async (args, message) => {
  const bad = { 'broken.ts': 'let x = ;', 'newer.json': '{"version": 2}', 'other.log': tap('ok 1 other') };
  const cwd = scratch({ ...files, ...bad });
  writeFileSync(join(cwd, 'out.md'), 'old');
  const { code, stderr } = await ktest(['doc', ...args, '-o', 'out.md'], { cwd });
  expect([code, readFileSync(join(cwd, 'out.md'), 'utf8')]).toEqual([1, 'old']);
  expect(stderr).toContain(message);
});

test('--help', async () => {
  expect(await ktest(['doc', '--help'])).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/^Usage: ktest doc/),
  });
});
