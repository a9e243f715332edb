import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { bin, ktest, run, scratch, startKtest } from '../support/cli';
import { messages, runSource, source } from '../support/results';
import { testWith } from '../support/tools';

test('-j gives the stream of a serial run', async () => {
  const file = source(`
    console.log('loading');
    const nap = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
    const f = fixture('f', { suiteSetup: () => log('up'), suiteTeardown: () => log('down'), teardownParent: () => log('parent') });
    for (let n = 0; n < 6; n++) {
      const body = async () => { console.log('from', n); await nap(60 - n * 10); log(n); EXPECT_EQ(0, n % 3); };
      test('t' + n, body);
      testF(f, 't' + n, body);
    }`);
  const cwd = scratch({ 'a.ts': file, 'b.ts': '(', 'c.ts': file });
  for (const reporter of ['tap', 'ktap']) {
    const serial = await ktest(['.', '--reporter', reporter], { cwd });
    expect(await ktest(['.', '--reporter', reporter, '-j', '4'], { cwd })).toEqual(serial);
    expect(serial.stdout).toContain('# Totals: pass:8 fail:16 xfail:0 xpass:0 skip:0 error:1');
  }
});

test('cases really run side by side, across files too', async () => {
  const meet = (...names) =>
    source(
      names
        .map(
          (name) =>
            `test('${name}', () => { fs.writeFileSync('${name}', ''); while (![...'xyz'].every(fs.existsSync)); });`,
        )
        .join('\n'),
    );
  expect(
    (await ktest(['.', '-j3'], { cwd: scratch({ 'a.ts': meet('x', 'y'), 'b.ts': meet('z') }) })).code,
  ).toBe(0);
});

test.each([
  ['an exclusive case', ['-j', '4'], 'n === 3'],
  ['every case of a serial run', [], 'false'],
])('nothing runs beside %s', async (_, flags, exclusive) => {
  const { cwd } = await runSource(
    `for (let n = 0; n < 7; n++) test('t' + n, { exclusive: ${exclusive} }, async () => {
      fs.appendFileSync('trace', '(' + n);
      await new Promise((resolve) => setTimeout(resolve, 50));
      fs.appendFileSync('trace', ')');
    });`,
    flags,
  );
  const [before, after] = readFileSync(`${cwd}/trace`, 'utf8').split('(3)');
  expect([before, after].map((part) => part.replace(/\d/g, '').split('').sort().join(''))).toEqual([
    '((()))',
    '((()))',
  ]);
  if (!flags.length) expect(before + after).toBe('(0)(1)(2)(4)(5)(6)');
});

test('--retries marks a late pass as flaky, and nothing else makes up for a failure', async () => {
  const { cases, byName } = await runSource(
    `const attempt = () => { fs.appendFileSync(currentTest().name, 'x'); return fs.statSync(currentTest().name).size; };
    test('steady', () => log(attempt()));
    test('third_time', () => EXPECT_EQ(3, attempt()));
    test('never', () => EXPECT_EQ(0, attempt()));
    test('then_skips', () => (attempt() === 1 ? EXPECT_EQ(1, 2) : skip('gone')));`,
    ['--retries', '2'],
  );
  expect(cases.map(({ status, flaky }) => [status, Boolean(flaky)])).toEqual([
    ['pass', false],
    ['pass', true],
    ['fail', false],
    ['fail', false],
  ]);
  expect(byName['global.third_time'].log).toMatch(
    /attempt\(\) \(1\).*attempt\(\) \(2\).*Flaky: passed on attempt 3/s,
  );
  expect(byName['global.never'].reason).toBe('Expected 0 (0) == attempt() (3)');
});

test('--bail completes the plan without running the rest, and still tears down', async () => {
  const { statuses, stdout, code } = await runSource(
    `const f = fixture('f', { suiteTeardown: () => log('down') });
    testF(f, 'a', () => {}); testF(f, 'b', () => null.x); testF(f, 'c', () => log('ran'));`,
    ['--bail'],
  );
  expect([statuses, code]).toEqual([{ 'f.a': 'pass', 'f.b': 'fail', 'f.c': 'skip' }, 1]);
  expect(messages(stdout).slice(1)).toEqual(['down']);
});

test('--watch runs again when a helper changes, after a broken edit, and for a new file', async () => {
  const cwd = scratch({
    'tests/t.ts': source("import { n } from '../n'; test('t', () => log('n is', n));"),
    'n.ts': 'export const n = 1;',
  });
  const { child, seen, done } = startKtest(['--watch', 'tests'], { cwd });
  await seen('n is 1');
  for (const [path, text, reaction] of [
    ['n.ts', 'export const n = ;', 'SyntaxError'],
    ['n.ts', 'export const n = 2;', 'n is 2'],
    ['tests/u.ts', source("test('fresh', () => {});"), 'PASSED: 2 / 2'],
  ]) {
    writeFileSync(`${cwd}/${path}`, text);
    await seen(reaction);
  }
  child.kill('SIGINT');
  expect((await done).signal).toBe(null);
});

const DEBUGGED = source(`
  const f = fixture('f', { suiteSetup: () => log('up'), setup: () => 7, teardownParent: (self) => log('parent', self), suiteTeardown: () => log('down') });
  testF(f, 'pid', () => { console.log('ok', process.pid); sys.syscall(sys.SYS_close, 4242); });
  test('fails', () => { EXPECT_EQ(1, 1 + 1); process.exit(0); });
  test('crashes', () => { log('last words'); process.kill(process.pid, 'SIGSEGV'); });`);

test('--no-fork runs one case in the process that was started', async () => {
  const cwd = scratch({ 't.ts': DEBUGGED });
  const { child, done } = startKtest(['--no-fork', '-r', 'f.pid', 't.ts'], { cwd });
  const { stdout, code } = await done;
  expect([messages(stdout), code]).toEqual([['up', 'parent 7', 'down'], 0]);
  expect(stdout).toMatch(
    new RegExp(`^TAP version 13\n1..1\n.*\n# \\| ok ${child.pid}\n.*\nok 1 f.pid\n`, 's'),
  );
});

testWith('strace')('strace sees its calls without following forks', async () => {
  const cwd = scratch({ 't.ts': DEBUGGED });
  const traced = await run(
    'strace',
    ['-e', 'trace=close', process.execPath, bin, '--no-fork', '-r', 'f.pid', 't.ts'],
    { cwd },
  );
  expect(traced.stderr).toContain('close(4242)');
});

test('--no-fork hides no failure', async () => {
  const cwd = scratch({ 't.ts': DEBUGGED });
  const under = (...flags) => ktest(['--no-fork', ...flags, 't.ts'], { cwd });
  expect(await under('-t', 'fails')).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/== 1 \+ 1 \(2\).*\nnot ok 1/s),
  });
  expect(await under('-t', 'crashes')).toMatchObject({
    signal: 'SIGSEGV',
    stdout: expect.stringMatching(/last words\n$/),
  });
  expect(await under()).toMatchObject({
    code: 1,
    stderr: 'ktest: --no-fork runs one case, but 3 are chosen: add -r NAME\n',
  });
});
