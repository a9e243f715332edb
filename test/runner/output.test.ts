import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { create } from '../../src/report/reporters/tap';
import { emptyTotals } from '../../src/shared/events';
import { bin, ktest, run, scratch, start } from '../support/cli';
import { results, source, strictTap } from '../support/results';

test("one file's stream has the C harness's form", async () => {
  const { stdout, code } = await ktest(['test/samples/all-results.ts']);
  await expect(stdout.replaceAll('test/samples/', '')).toMatchFileSnapshot('../samples/all-results.expected');
  expect(code).toBe(1);
});

test('whatever a case prints is quoted, and stays in order up to a crash', async () => {
  const { stdout, byName } = await results(['test/samples/output.ts']);
  // Python's splitlines knows more line breaks than any other consumer.
  const python = await run(
    'python3',
    ['-c', 'import sys; print(*sys.stdin.read().splitlines(), sep="\\n")'],
    { input: stdout },
  );
  expect(python.stdout).toBe(stdout);
  const lines = stdout.trimEnd().split('\n');
  expect(
    lines.filter((line) => !line.startsWith('#')).map((line) => line.split(' global')[0].split(' order')[0]),
  ).toEqual([
    'TAP version 13',
    '1..11',
    ...'ok,not ok,ok,ok,ok,not ok,ok,ok,not ok,ok,not ok'
      .split(',')
      .map((word, index) => `${word} ${index + 1}`),
  ]);
  expect(lines.filter((line) => /^[#\s]+((not )?ok |1\.\.|Bail out)/.test(line))).toEqual([]);
  expect(stdout).toContain('\nnot ok 6 global.name %23 SKIP not a directive\n');
  expect(stdout).toContain('\nok 10 global.reason # SKIP one %23 TODO not ok 10\n');
  expect(stdout).toContain('\n# | ok 5\n#            OK');
  const { log } = byName['order.kept'];
  expect(log.match(/step \d+/g)).toEqual(Array.from({ length: 202 }, (_, step) => `step ${step}`));
  expect(log).toContain(`\n${'x'.repeat(300_000)}\n`);
});

test('no name, reason or log can change what tap-parser reads', () => {
  const piece = fc.constantFrom(
    'ok 1',
    'not ok',
    ' # SKIP',
    '# TODO',
    '\n',
    '\r',
    '\\',
    '{',
    ' ',
    '---',
    'Bail out!',
    '1..0',
    '# Subtest: a',
    'é',
    '\0',
    '\u2028',
  );
  const text = fc.array(piece, { maxLength: 5 }).map((pieces) => pieces.join(''));
  const status = fc.constantFrom('pass', 'fail', 'skip', 'xfail', 'xpass', 'error');
  const kind = fc.constantFrom('output', 'message', 'failure', 'note');
  fc.assert(
    fc.property(
      fc.array(fc.record({ name: text, reason: text, log: text, kind, status }), { minLength: 1 }),
      (cases) => {
        let stream = '';
        const emit = create({
          write: (chunk) => {
            stream += chunk;
          },
          isTerminal: false,
        });
        emit({ type: 'run-start', plan: { cases: cases.length, suites: 1, groups: 1 } });
        for (const { name, reason, log, kind, status } of cases) {
          const id = { name: `f.${name}`, fullName: `f.${name}`, file: 't.ts' };
          emit({ type: 'case-start', ...id });
          emit({ type: 'log', kind, text: log, test: name });
          emit({ type: 'case-end', ...id, status, reason });
        }
        emit({ type: 'run-end', totals: emptyTotals() });
        const { points, problems } = strictTap(stream);
        expect(problems).toEqual([]);
        expect(points.map(({ ok, skip, todo }) => [ok, Boolean(skip), todo])).toEqual(
          cases.map(({ status }) => [status !== 'fail' && status !== 'error', status === 'skip', false]),
        );
      },
    ),
    { seed: 1, numRuns: 500 },
  );
});

test('past 16 MiB output is cut, in bounded memory, and a later failure keeps its text', async () => {
  const cwd = scratch({
    't.ts': source(`
      test('floods', () => {
        const line = Buffer.from('x'.repeat(65535) + '\\n');
        for (let count = 0; count < 16384; count++) fs.writeSync(1, line);
        log('dropped');
        EXPECT_EQ(1, 2);
      });
      test('logs', () => { for (let count = 0; count < 2000; count++) log('y'.repeat(10_000)); });
      test('next', () => { log('heard'); while (!fs.existsSync('measured')); });`),
  });
  const { child, seen, done } = start(process.execPath, [bin, 't.ts', '--timeout', '100'], { cwd });
  await seen('next:heard');
  const peakKiB = Number(/VmHWM:\s+(\d+)/.exec(readFileSync(`/proc/${child.pid}/status`, 'utf8'))[1]);
  await run('touch', ['measured'], { cwd });
  const { stdout } = await done;
  const [flood, logs] = stdout.split('global.logs ...');
  expect(flood.match(/^# \| x+$/gm).length).toBe(256);
  expect(flood).toContain(
    'Expected 1 (1) == 2 (2)\n# floods: Output was cut at 16 MiB\n# floods: Test failed',
  );
  expect(flood).not.toContain('dropped');
  expect(logs).toContain('# logs: Output was cut at 16 MiB\n#            OK');
  // The case wrote 1 GiB.
  expect(peakKiB).toBeLessThan(300 * 1024);
});

test('KTAP has a subtest per file, with TIMEOUT and ERROR', async () => {
  const cwd = scratch({
    'a.ts': source(
      "test('passes', () => console.log('ok 9')); test('hangs', { timeout: 0.1 }, () => { for (;;); });",
    ),
    'b.ts': source('process.exit(3);'),
    'c.ts': source("test('absent', () => skip('no device'));"),
  });
  expect((await ktest(['--reporter', 'ktap', '.'], { cwd })).stdout).toBe(`KTAP version 1
1..3
  KTAP version 1
  # Subtest: a.ts
  1..2
  # | ok 9
  ok 1 global.passes
  # hangs: Test terminated by timeout
  not ok 2 global.hangs # TIMEOUT timed out after 0.1 s
not ok 1 a.ts
  KTAP version 1
  # Subtest: b.ts
  1..1
  not ok 1 (as a whole) # ERROR exited with code 3 while loading
not ok 2 b.ts
  KTAP version 1
  # Subtest: c.ts
  1..1
  #      SKIP      no device
  ok 1 global.absent # SKIP no device
ok 3 c.ts # SKIP every case skipped
# Totals: pass:1 fail:1 xfail:0 xpass:0 skip:1 error:1
`);
});
