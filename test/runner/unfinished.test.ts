// Work that is cut off: it gets its time, or the case gets a warning.

import { beforeAll, describe, expect, test } from 'vitest';
import { bin, ktest, run, scratch } from '../support/cli';
import { results, runSource, source } from '../support/results';
import { NAMESPACES, testWith } from '../support/tools';

describe('the sample', () => {
  let ran: Awaited<ReturnType<typeof results>>;
  beforeAll(async () => {
    ran = await results(['test/samples/unfinished.ts', '-j', '4']);
  });

  test('each case ends as its name says', () => {
    const outcomes = ran.cases.map(({ name, status, warnings }) => [
      name,
      warnings ? `${status} warns` : status,
    ]);
    const wanted = ran.cases.map(({ name }) => [
      name,
      /\.([a-z]+)/.exec(name)[1].replace('warns', 'pass warns'),
    ]);
    expect(outcomes).toEqual(wanted);
    expect(outcomes.length).toBe(28);
  });

  test('for the right reason', () => {
    for (const { name, reason } of ran.cases.filter(({ status }) => status === 'fail'))
      expect(reason, name).toContain(
        /rejection/.test(name)
          ? 'Unhandled rejection: Error: rejected early'
          : /settle/.test(name)
            ? 'can never finish'
            : 'Expected 1 (1) == 2 (2)',
      );
  });
});

const WARNED = {
  'case.ts': source(`test('timer', () => void setInterval(() => {}, 60_000));
    test('process', () => void (sys.fork() || sys.pause()));`),
  'hooks.ts': source(`let timer;
    const suiteSetup = () => { timer = setInterval(() => {}, 60_000); };
    testF(fixture('tidy', { suiteSetup, suiteTeardown: () => clearInterval(timer) }), 't', () => {});
    testF(fixture('untidy', { suiteSetup }), 't', () => {});
    testF(fixture('daemon', { suiteSetup: () => void (sys.fork() || sys.pause()) }), 't', () => {});`),
};

test('warnings show on standard error and in the JSON, and --strict fails them', async () => {
  const cwd = scratch(WARNED);
  const [plain, strict] = await Promise.all([results(['.'], { cwd }), results(['.', '--strict'], { cwd })]);
  const wanted = {
    'case.ts:global.timer': 'Ended with work still pending (Timeout)',
    'case.ts:global.process': 'Killed 1 process left behind',
    'hooks.ts:untidy.t': 'The suite hooks ended with work still pending (Timeout)',
    'hooks.ts:daemon.t': 'Killed 1 process left behind',
  };
  for (const [name, text] of Object.entries(wanted)) {
    expect(plain.byName[name]).toMatchObject({ status: 'pass', warnings: [expect.stringContaining(text)] });
    expect(plain.stderr).toContain(`warning: ${name}: ${text}`);
    expect(strict.byName[name]).toMatchObject({ status: 'fail', reason: expect.stringContaining(text) });
  }
  expect([plain.code, strict.code, strict.statuses['hooks.ts:tidy.t']]).toEqual([0, 1, 'pass']);
});

const declaresAfter = (milliseconds) =>
  `setTimeout(() => test('late', () => EXPECT_EQ(1, 2)), ${milliseconds});`;

test('a test that is declared a second late runs, alone or among other files, and is listed', async () => {
  const cwd = scratch({
    'a.ts': source(`test('early', () => {}); ${declaresAfter(1000)}`),
    'b.ts': source("test('t', () => {});"),
  });
  const [alone, several, listed] = await Promise.all([
    results(['a.ts'], { cwd }),
    results(['.'], { cwd }),
    ktest(['list', 'a.ts'], { cwd }),
  ]);
  expect(alone.statuses).toEqual({ 'global.early': 'pass', 'global.late': 'fail' });
  expect([several.statuses['a.ts:global.late'], several.code]).toEqual(['fail', 1]);
  expect(listed.stdout).toBe('global.early\nglobal.late\n');
});

test('a load that does not come to rest is a warning, or an error if it declared nothing', async () => {
  const cwd = scratch({
    'a.ts': source(`test('early', () => {}); ${declaresAfter(600_000)}`),
    'b.ts': source(declaresAfter(600_000)),
  });
  const [ran, strict, listed] = await Promise.all([
    results(['.', '-j2'], { cwd }),
    results(['a.ts', '--strict'], { cwd }),
    ktest(['list', 'a.ts'], { cwd }),
  ]);
  const text = 'The file loaded with work still pending (Timeout)';
  expect(ran.cases).toMatchObject([
    { status: 'pass', warnings: [expect.stringContaining(text)] },
    { status: 'error', reason: expect.stringContaining(text) },
  ]);
  expect(strict.statuses).toEqual({ 'global.early': 'fail' });
  expect(listed.stderr).toContain(`warning: a.ts: ${text}`);
});

testWith(NAMESPACES)('the children of a case in a PID namespace get their time too', async () => {
  const { cases } = await runSource(`const options = { namespaces: ['pid'] };
    test('fails', options, () => { if (!sys.fork()) { sys.usleep(20_000); EXPECT_EQ(1, 2); } });
    test('sleeps', options, () => void (sys.fork() || sys.pause()));
    test('clean', options, () => {});`);
  expect(cases.map(({ status, warnings }) => [status, warnings])).toEqual([
    ['fail', undefined],
    ['pass', [expect.stringContaining('Killed 1 process')]],
    ['pass', undefined],
  ]);
});

test('a child that is kept off the CPU still fails its case', async () => {
  const cwd = scratch({
    't.ts': source(`test('t', () => {
      const spin = (seconds) => { for (const start = process.cpuUsage(); process.cpuUsage(start).user < seconds * 1e6; ); };
      if (!sys.fork()) return spin(0.5);
      if (!sys.fork()) { require('node:os').setPriority(10); spin(0.04); EXPECT_EQ(1, 2); }
    });`),
  });
  const oneCpu = `taskset -c "$(taskset -cp $$ | sed 's/.*[ ,-]//')" "$@"`;
  const { stdout } = await run('sh', ['-c', oneCpu, 'sh', process.execPath, bin, 't.ts'], { cwd });
  expect(stdout).toContain('Expected 1 (1) == 2 (2)');
});
