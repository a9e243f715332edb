import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { ktest, root, run, scratch } from '../support/cli';
import { results, runSource, source } from '../support/results';

const SUITE = `
  const nothing = () => {};
  test('a', nothing); test('b*', nothing); test('bb', nothing);
  const f = fixture('f');
  variant(f, 'x', 1); variant(f, 'y', 2);
  testF(f, 'a', nothing); testF(f, 'c', nothing);`;
const ONE = source("test('t', () => {});");

describe("the C harness's filters", () => {
  test.concurrent.for([
    ['-t a', 'global.a f.x.a f.y.a'],
    ['-T a -F global', 'f.x.c f.y.c'],
    ['-f f -V y', 'f.x.a f.x.c f.y.a f.y.c'],
    ['-V y -f f', 'f.x.a f.x.c'],
    ['-T a -v y', 'f.y.c'],
    ['-r f.x.c -ta', 'global.a f.x.a f.x.c f.y.a'],
    ['-r f.*.c', 'f.x.c f.y.c'],
    ['-r global.b*', 'global.b*'],
    ['-r t.ts:f.[!x].?', 'f.y.a f.y.c'],
  ])('%s', async ([flags, names], { expect }) => {
    const { cases, code } = await runSource(SUITE, flags.split(' '));
    expect([cases.map(({ name }) => name).join(' '), code]).toEqual([names, 0]);
  });
});

test('-l prints the table of the C harness, and runs nothing', async () => {
  const cwd = scratch({ 't.ts': source(`${SUITE} testF(f, 'd', () => fs.rmSync('t.ts'));`) });
  const { stdout, code } = await ktest(['-l', 't.ts'], { cwd });
  expect(stdout.split('\n').map((line) => line.trimEnd())).toEqual([
    '# FIXTURE            VARIANT                   TEST',
    'global                                         a',
    '                                               b*',
    '                                               bb',
    '-'.repeat(80),
    'f                    x                         a',
    '                     y                         c',
    '                                               d',
    '',
  ]);
  expect([code, readFileSync(`${cwd}/t.ts`).length > 0]).toEqual([0, true]);
});

test('folders and globs work, each file runs once, and names carry their file', async () => {
  const cwd = scratch({
    'net/b.ts': ONE,
    'net/deep/a.mts': ONE,
    'net/helper.ts': 'export const n = 1;',
    'net/types.d.ts': 'export const n: number;',
    'net/README.md': '',
    'net/node_modules/x/index.js': 'throw 1;',
    'fs/c.ts': ONE,
  });
  const { stdout, code } = await ktest(['f*/*.ts', 'net', './net/b.ts'], { cwd });
  expect(stdout.split('\n').filter((line) => /^(ok|1\.\.|# No)/.test(line))).toEqual([
    '1..3',
    '# No tests are declared in net/helper.ts',
    'ok 1 fs/c.ts:global.t',
    'ok 2 net/b.ts:global.t',
    'ok 3 net/deep/a.mts:global.t',
  ]);
  expect(code).toBe(0);
});

test.each([
  ['', 'name the test files'],
  ['absent.ts', 'absent.ts: no such file or directory'],
  ['t.ts x*.ts', 'no file matches x*.ts'],
  ['empty', 'holds no TypeScript or JavaScript file'],
  ['empty/notes.txt', 'neither a TypeScript or JavaScript file nor an executable program'],
  ['helper.ts', 'no tests are declared in helper.ts'],
  ['t.ts --bogus', 'unknown option --bogus'],
  ['t.ts -x', 'unknown option -x'],
  ['t.ts -t', '-t needs a value'],
  ['t.ts -t nothing', 'no case matches -t nothing'],
  ['t.ts skips.ts -r nothing', 'no case matches -r nothing'],
  ['t.ts -F global', 'no case matches -F global'],
  ['t.ts --timeout soon', "--timeout takes a number above 0, not 'soon'"],
  ['t.ts --timeout-scale 0', '--timeout-scale takes a number above 0'],
  ['t.ts --reporter xml', "unknown reporter 'xml'"],
  ['t.ts -j 0', '--jobs takes a whole number from 1 up'],
  ['t.ts --shard 0/2', '--shard takes I/N'],
  ['t.ts --shard 3/2', '--shard takes I/N'],
  ['t.ts --shuffle=x', '--shuffle takes a whole number'],
  ['t.ts --filter speed', 'is not NAME'],
  ['t.ts --filter speed=fast', 'a speed is one of'],
  ['t.ts --filter sped=slow', "no case has an attribute 'sped'"],
  ['t.ts --filter feature>net', 'compares speeds and numbers'],
  ['t.ts --filter speed=slow', "no case matches --filter 'speed=slow'"],
  ['t.ts --filter-action drop', "takes only 'skip'"],
  ['t.ts --skip-file absent', 'cannot read absent'],
  ['t.ts --kconfig t.ts', 't.ts is not a kernel configuration'],
  ['t.ts --kernel-log absent', 'cannot read the kernel log'],
  ['list t.ts broken.ts', 'cannot load broken.ts: broken.ts:1: SyntaxError'],
])('ktest %s gets one message and exit 1', async (args, message) => {
  const cwd = scratch({
    't.ts': ONE,
    'helper.ts': '',
    'empty/notes.txt': '',
    'skips.ts': source("skip('no');"),
    'broken.ts': '(',
  });
  const { stdout, stderr, code } = await ktest(args.split(' ').filter(Boolean), { cwd });
  expect([stdout, code]).toEqual(['', 1]);
  expect(stderr).toMatch(/^ktest: [^\n]+\n$/);
  expect(stderr).toContain(message);
});

test('help and version go to standard output, with exit 0', async () => {
  const { version } = JSON.parse(readFileSync(`${root}/package.json`, 'utf8'));
  expect(await ktest(['--version'])).toMatchObject({ stdout: `${version}\n`, stderr: '', code: 0 });
  for (const args of [['-h'], ['--help'], ['list', '--help']]) {
    expect(await ktest(args)).toMatchObject({
      stdout: expect.stringMatching(/^Usage: ktest/),
      stderr: '',
      code: 0,
    });
  }
});

test('a failure says how to rerun it, and that command runs just that case', async () => {
  const cwd = scratch({
    "it's/a.ts": source(`test("$odd 'name' #1 [x]\\n", () => EXPECT_EQ(1, 2)); test('other', () => {});`),
    'b.ts': ONE,
    'bin/npx': `#!/bin/sh\nshift; exec ${process.execPath} ${root}/bin/ktest.js "$@"`,
  });
  const { stderr, cases } = await results(['.', '--timeout-scale', '2'], { cwd });
  const [, command] = /^# ktest: to rerun: (.*)$/m.exec(stderr);
  expect(command).toContain('npx ktest --timeout-scale=2 ');
  expect(cases.map(({ rerun }) => rerun)).toEqual([undefined, command, undefined]);
  const { stdout } = await run('sh', ['-c', command], {
    cwd,
    env: { PATH: `${cwd}/bin:${process.env.PATH}` },
  });
  expect(stdout).toMatch(/^1\.\.1$.*^not ok 1 global\.\$odd/ms);
});
