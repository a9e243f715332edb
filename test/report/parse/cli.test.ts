import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, onTestFinished, test } from 'vitest';
import { bin, ktest, scratch } from '../../support/cli';
import { text } from './support';

const PASSING = text('TAP version 13|1..2|ok 1 a|ok 2 b # SKIP why');
const parse = (input, ...args) => ktest(['parse', ...args], { input });

async function json(args, options) {
  const { code, stdout, stderr } = await ktest(['parse', '--reporter', 'json', ...args], options);
  return { code, stderr, ...JSON.parse(stdout) };
}

test('exits 0 on a pass and 1 on a failure, and is pretty by default', async () => {
  expect(await parse(PASSING)).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/PASS +a/),
    stderr: '',
  });
  expect((await parse(text('1..1|not ok 1 a'))).code).toBe(1);
  expect((await parse(text('1..2|ok 1 a'))).code).toBe(1);
});

test('--summary prints only totals', async () => {
  expect(await parse(PASSING, '--summary')).toMatchObject({
    code: 0,
    stdout: 'PASSED pass:1 fail:0 skip:1 xfail:0 xpass:0 error:0 missing:0\n',
  });
});

test('--raw prints only the stream, cleaned, and keeps the verdict', async () => {
  const input = text([
    ...['# a shell comment', '[    1.000000] boot', '[    1.000000] KTAP version 1\r', '1..1'],
    ...['# a: EXPECTATION FAILED at a.c:1', '    Expected 1 == 2', '[    2.000000] eth0: up'],
    ...[
      '\x1b[31mnot o[    2.000000] eth0: down',
      'k 1 a\x1b[0m',
      '# Totals: pass:0 fail:1',
      '$ exit',
      '# bye',
    ],
  ]);
  expect(await parse(input, '--raw')).toMatchObject({
    code: 1,
    stdout: text(
      'KTAP version 1|1..1|# a: EXPECTATION FAILED at a.c:1|    Expected 1 == 2|not ok 1 a|# Totals: pass:0 fail:1',
    ),
  });
});

test.each([
  ['', 'no results found'],
  ['booting\n', 'no results found'],
  ['Kernel panic - not syncing: x\n', 'no results found; the kernel crashed: Kernel panic - not syncing: x'],
  ['KTAP version 1\n1..0\n', 'no tests run'],
  ['KTAP version 1\n', 'no tests run'],
])('%j fails with "%s"', async (input, message) => {
  expect(await parse(input)).toMatchObject({ code: 1, stderr: `ktest: standard input: ${message}\n` });
});

test('reports the kernel, and warns of a crash during its boot', async () => {
  const input = `[    0.000000] Linux version 6.12.1-rc2+ (a@b) #1\n[    0.100000] Oops: 0002 [#1]\n${PASSING}`;
  expect(await json([], { input })).toMatchObject({
    code: 0,
    kernel: '6.12.1-rc2+',
    stderr: expect.stringContaining('crashed before the tests began: Oops: 0002'),
  });
});

describe('several logs', () => {
  const shard = (file) =>
    text(`KTAP version 1|1..1|  KTAP version 1|  # Subtest: ${file}|  1..1|  ok 1 global.t|ok 1 ${file}`);
  const files = { 1: shard('a.ts'), '2.gz': gzipSync(shard('b.ts')), idle: '1..0\n', dead: 'boot\n' };

  test('merge into one run, in which a shard may be idle', async () => {
    const run = await json(['1', '2.gz', 'idle', '-'], {
      cwd: scratch(files),
      input: gzipSync(shard('c.ts')),
    });
    expect(run.code).toBe(0);
    expect(run.cases.map(({ fullName }) => fullName)).toEqual([
      'a.ts:global.t',
      'b.ts:global.t',
      'c.ts:global.t',
    ]);
  });

  test('fail if one has no results', async () => {
    const run = await json(['1', 'dead'], { cwd: scratch(files) });
    expect(run).toMatchObject({ code: 1, cases: [{ status: 'pass' }, { name: 'dead', status: 'error' }] });
  });
});

test('a gzip file that breaks off fails, and keeps what it held', async () => {
  const run = await json([], { input: gzipSync(PASSING).subarray(0, -6) });
  expect(run).toMatchObject({
    code: 1,
    totals: { pass: 1, error: 1 },
    stderr: expect.stringContaining('gzip'),
  });
});

test.each([
  [['absent'], 'cannot read absent: no such file or directory'],
  [['.'], 'cannot read .: it is a folder'],
  [['-', '-'], 'only once'],
  [['--raw', '--summary'], '--raw does not go with --reporter'],
])('refuses %j and leaves an old report alone', async (args, message) => {
  const cwd = scratch({ 'old.json': 'old' });
  const { code, stderr } = await ktest(['parse', ...args, '--reporter', 'json=old.json'], { cwd });
  expect({ code, stderr }).toEqual({ code: 1, stderr: expect.stringContaining(message) });
  expect(readFileSync(join(cwd, 'old.json'), 'utf8')).toBe('old');
});

test('names a packer that it does not read', async () => {
  expect((await parse(Buffer.from('fd377a585a0000', 'hex'))).stderr).toContain("'xz -dc'");
});

function live(...args) {
  const child = spawn(process.execPath, [bin, 'parse', ...args]);
  child.stdin.on('error', () => {});
  onTestFinished(() => void child.kill());
  return child;
}

test('reports a result while the input is still open', async () => {
  const child = live();
  child.stdin.write(text('TAP version 13|1..2|ok 1 first'));
  expect(String((await once(child.stdout, 'data'))[0])).toContain('first');
  child.stdin.end('ok 2 second\n');
  expect(await once(child, 'exit')).toEqual([0, null]);
});

describe('limits', () => {
  const nest = (depth) =>
    text(Array.from({ length: depth + 1 }, (_, at) => `${' '.repeat(depth - at)}ok 1 n`));
  const opened = (depth) => text(Array.from({ length: depth + 1 }, (_, at) => `${' '.repeat(at)}1..1`));

  test('nesting up to the limit is read', async () => {
    expect(await parse(opened(1000) + nest(1000), '--summary')).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('pass:1 '),
    });
  });

  test.each([
    ['line 1002: the nesting is deeper than the limit of 1000', opened(1001)],
    ['line 2: the line is longer than the limit', `ok 1 a\n${'x'.repeat(32 * 1024 * 1024 + 1)}`],
    ['line 2: the plan is larger than the limit', 'ok 1 a\n1..99999999999999999999\n'],
  ])('%s, said before the input ends', async (message, input) => {
    const child = live('--summary');
    child.stdin.write(input);
    const exit = once(child, 'exit');
    expect(String((await once(child.stderr, 'data'))[0])).toContain(message);
    expect(await exit).toEqual([1, null]);
  });

  test('one case stands for the end of a vast plan', async () => {
    expect((await parse('1..100000000\n', '--summary')).stdout).toContain('missing:100001\n');
  });

  test('totals fit in a heap far smaller than the log', async () => {
    const lines = Array.from(
      { length: 400_000 },
      (_, at) => `  # ${'text '.repeat(20)}\n  ok ${at + 1} name\n`,
    );
    const env = { NODE_OPTIONS: '--max-old-space-size=16' };
    const { stdout } = await ktest(['parse', '--summary'], { input: `1..1\n${lines.join('')}ok 1 s\n`, env });
    expect(stdout).toContain('PASSED pass:400000 ');
  });
});
