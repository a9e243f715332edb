import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { release } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { bin, ktest, run, scratch } from '../../support/cli';
import { testWith } from '../../support/tools';

const suite = `import { existsSync } from 'node:fs';
import { EXPECT_MEMEQ, skip, test } from 'ktest';
test('good', () => console.log('fine'));
test('bytes', () => EXPECT_MEMEQ(Buffer.from('ping'), Buffer.from('pong')));
test('root', () => skip('needs root'));
test('waits', async () => {
  while (!existsSync('go')) await new Promise((wake) => setTimeout(wake, 20));
});
`;
const NAMES = ['pretty', 'json', 'junit', 'kernelci', 'html', 'lava', 'ptest', 'ktap'];
const everyReporter = NAMES.flatMap((name) => ['--reporter', `${name}=out.${name}`]);
const read = (cwd, name) => readFileSync(join(cwd, `out.${name}`), 'utf8');

function expectReports(cwd) {
  const json = JSON.parse(read(cwd, 'json'));
  expect(json.totals).toMatchObject({ pass: 2, fail: 1, skip: 1 });
  expect(json.cases[0]).toMatchObject({ name: 'global.good', status: 'pass', log: 'fine\n' });
  expect(read(cwd, 'pretty')).toMatch(/a\.ts:4: Expected .*\nFAILED: 2 passed, 1 failed, 1 skipped\n$/s);
  expect(read(cwd, 'junit')).toContain('tests="4" failures="1" errors="0" skipped="1"');
  expect(read(cwd, 'kernelci')).toMatch(/"name": "global.bytes",\s+"status": "FAIL"/);
  expect(read(cwd, 'html')).toContain('<title>Failed');
  expect(read(cwd, 'lava')).toContain('\nglobal.bytes fail\n');
  expect(read(cwd, 'ptest')).toContain('\nFAIL: global.bytes\n');
  expect(read(cwd, 'ktap')).toContain('not ok 2 global.bytes\n');
  return json;
}

test('one run writes every report', async () => {
  const cwd = scratch({ 'a.ts': suite, go: '' });
  const { code, stdout } = await ktest(['a.ts', ...everyReporter], { cwd });
  expect([code, stdout.slice(0, 20)]).toEqual([1, 'TAP version 13\n1..4\n']);
  const { kernel, cases } = expectReports(cwd);
  expect(kernel).toBe(release());
  expect(cases[0]).toMatchObject({ file: 'a.ts', suites: ['a.ts'] });
  expect(cases[0].durationMs).toBeGreaterThan(0);
  expect(read(cwd, 'pretty')).toContain("4 | test('bytes', () => EXPECT_MEMEQ(");
});

test('the log of a run gives the same reports', async () => {
  const cwd = scratch({ 'a.ts': suite, go: '' });
  const input = (await ktest(['a.ts'], { cwd })).stdout;
  const { code, stdout } = await ktest(['parse', '--reporter', 'tap', ...everyReporter], { cwd, input });
  expect([code, stdout.slice(0, 20)]).toEqual([1, 'TAP version 13\n1..4\n']);
  expect(expectReports(cwd)).toMatchObject({ kernel: null, durationMs: null });
});

test("KUnit's hexdumps are coloured too", async () => {
  const input =
    'KTAP version 1\n1..1\n# t: EXPECTATION FAILED at a.c:1\n    a ==\n     0f <ff>\n    b ==\n     0f <00>\nnot ok 1 t\n';
  const { stdout } = await ktest(['parse'], { input, env: { FORCE_COLOR: '1', NO_COLOR: '' } });
  expect(stdout).toMatch(/32m<ff>.*31m<00>/s);
});

test('a parsed result shows while the log is still open', async () => {
  const child = spawn(process.execPath, [bin, 'parse']);
  onTestFinished(() => void child.stdin.end());
  child.stdin.write('KTAP version 1\n1..2\nok 1 first\n');
  expect(String((await once(child.stdout, 'data'))[0])).toContain('first');
});

const marks = `import { test } from 'ktest';
import { writeFileSync } from 'node:fs';
test('marks', () => writeFileSync('ran', ''));`;

test('a bad path stops the run before any case', async () => {
  const cwd = scratch({ 'a.ts': marks });
  const { code, stderr } = await ktest(['a.ts', '--reporter', 'json=no/out'], { cwd });
  expect([code, stderr]).toEqual([1, 'ktest: cannot write no/out: no such file or directory\n']);
  expect(existsSync(join(cwd, 'ran'))).toBe(false);
});

test('a lost report fails a run that passed', async () => {
  const cwd = scratch({ 'a.ts': marks });
  const args = ['a.ts', '--reporter', 'junit=/dev/full', '--reporter', 'json=out.json'];
  const { code, stderr } = await ktest(args, { cwd });
  expect([code, stderr]).toEqual([1, 'ktest: cannot write /dev/full: no space left on device\n']);
  expect(JSON.parse(read(cwd, 'json')).totals.pass).toBe(1);
});

test('a run that nobody hears stops', async () => {
  const cwd = scratch({ 'a.ts': marks });
  const { code, stderr } = await run('sh', ['-c', '"$@" a.ts >/dev/full', 'sh', process.execPath, bin], {
    cwd,
  });
  expect([code, stderr]).toEqual([1, 'ktest: cannot write to standard output: no space left on device\n']);
  expect(existsSync(join(cwd, 'ran'))).toBe(false);
});

testWith('tmux')('on a terminal, progress shows on one line and leaves no trace', async () => {
  const cwd = scratch({ 'a.ts': suite });
  const tmux = (...args) =>
    execFileSync('tmux', ['-S', 'socket', '-f', '/dev/null', ...args], { cwd }).toString();
  const command = `env -u NO_COLOR -u FORCE_COLOR "${process.execPath}" "${bin}" a.ts --reporter pretty; read _`;
  tmux('new-session', '-d', '-x', '50', '-y', '60', command);
  onTestFinished(() => void tmux('kill-server'));
  const screen = (...flags) => tmux('capture-pane', '-p', ...flags).trimEnd();

  const patience = { timeout: 60_000 };
  await expect
    .poll(screen, patience)
    .toMatch(/needs root\n\[3\/4\] {2}1 passed, 1 failed, 1 skipped {2}\d+ s .*$/);
  writeFileSync(join(cwd, 'go'), '');
  await expect.poll(screen, patience).toMatch(/FAILED: 2 passed, 1 failed, 1 skipped$/);
  expect(screen()).not.toContain('/4]');
  expect(screen('-e')).toMatch(/\[32m<69>.*\[31m<6f>/s);
});
