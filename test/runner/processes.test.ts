// Nothing outlives its case, or ktest.

import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { expect, test, vi } from 'vitest';
import { bin, run, scratch, start, startKtest } from '../support/cli';
import { isRunning, results, runSource, source, strictTap } from '../support/results';
import { NAMESPACES, testWith } from '../support/tools';

const DAEMON = `
  function daemon() {
    const ready = 'daemon-' + Math.random();
    const pid = sys.fork();
    if (pid === 0) {
      sys.syscall(sys.SYS_setsid);
      if (sys.fork() !== 0) sys._exit(0);
      fs.writeFileSync(ready + '.new', fs.readlinkSync('/proc/self'));
      fs.renameSync(ready + '.new', ready);
      for (;;) sys.kill(process.pid, sys.SIGSTOP);
    }
    sys.waitpid(pid, null, 0);
    while (!fs.existsSync(ready));
    return fs.readFileSync(ready, 'utf8');
  }`;

/** Every process that has `folder` as its working directory, as all of a run's do. */
function processesIn(folder) {
  const isThere = (pid) => existsSync(`/proc/${pid}/cwd/${folder.split('/').at(-1)}.mark`) && isRunning(pid);
  return readdirSync('/proc').filter((name) => /^\d+$/.test(name) && isThere(name));
}

async function markedScratch(files) {
  const cwd = scratch(files);
  await run('touch', [`${cwd.split('/').at(-1)}.mark`], { cwd });
  return cwd;
}

const LEAVES_DAEMONS = `${DAEMON}
  const gone = () => EXPECT_EQ(false, fs.existsSync('/proc/' + fs.readFileSync('pid', 'utf8')));
  const leave = () => fs.writeFileSync('pid', daemon());
  test('returns', leave); test('gone1', gone);
  test('crashes', { signal: 'SIGKILL' }, () => { leave(); process.kill(process.pid, 'SIGKILL'); }); test('gone2', gone);
  test('hangs', { timeout: 2, xfail: 'it hangs' }, () => { leave(); for (;;); }); test('gone3', gone);`;

test('a double-forked setsid process is dead before the next case, and noted', async () => {
  const { cases, code } = await runSource(LEAVES_DAEMONS);
  expect(code).toBe(0);
  expect(cases.map(({ log }) => /Killed 1 process left behind: \d+ \(/.test(log))).toEqual([
    true,
    false,
    true,
    false,
    true,
    false,
  ]);
});

testWith(NAMESPACES)('also in a PID namespace whose /proc belongs to another', async () => {
  const cwd = scratch({ 't.ts': source(LEAVES_DAEMONS) });
  const { stdout } = await run('unshare', ['-rpf', process.execPath, bin, 't.ts'], { cwd });
  expect(stdout).toContain('# PASSED: 6 / 6');
});

test('a process that keeps forking is stopped too', async () => {
  const cwd = await markedScratch({
    't.ts': source(`test('hops', { timeout: 100 }, () => {
      if (sys.fork() === 0) for (let hop = 0; hop < 5000; hop++) { sys.syscall(sys.SYS_setsid); if (sys.fork() !== 0) sys._exit(0); }
    });`),
  });
  expect((await startKtest(['t.ts'], { cwd }).done).code).toBe(0);
  expect(processesIn(cwd)).toEqual([]);
});

test("what suiteSetup starts lives through the fixture's cases, and no longer than the file", async () => {
  const { cases, stdout } = await runSource(`${DAEMON}
    let pid;
    const f = fixture('f', { suiteSetup() { pid = daemon(); log('pid', pid); } });
    for (const name of 'ab') testF(f, name, () => { daemon(); EXPECT_EQ(true, fs.existsSync('/proc/' + pid)); });`);
  const [, pid] = /pid (\d+)/.exec(stdout);
  expect(cases.map(({ status }) => status)).toEqual(['pass', 'pass']);
  expect([cases[1].log.includes(`left behind: ${pid}`), isRunning(pid)]).toEqual([true, false]);
});

test('a case that kills the process it was loaded in costs only itself', async () => {
  const { statuses } = await runSource(`const fileProcess = process.pid;
    let ready = false;
    const f = fixture('f', { suiteSetup() { ready = true; } });
    testF(f, 'kills', () => { process.kill(fileProcess, 'SIGKILL'); for (;;); });
    testF(f, 'next', () => EXPECT_EQ(true, ready));`);
  expect(statuses).toEqual({ 'f.kills': 'error', 'f.next': 'pass' });
});

test('a file whose process cannot fork gets errors, and the run goes on', async () => {
  const cwd = scratch({
    'a.ts': source(`test('t', () => {});
      process.getuid() === 0 && process.setuid(65534);
      sys.syscall(sys.SYS_prlimit64, 0, sys.RLIMIT_NPROC, new BigUint64Array(2), null);`),
    'b.ts': source("test('t', () => {});"),
  });
  const { cases } = await results(['.'], { cwd });
  expect(cases).toMatchObject([
    { status: 'error', reason: expect.stringContaining('there are too many processes') },
    { status: 'pass' },
  ]);
});

const INTERRUPTED = {
  'a.ts': source(`${DAEMON}
    const f = fixture('f', { teardownParent: () => log('parent ran'), suiteTeardown: () => log('suite ran') });
    test('first', () => {});
    testF(f, 'hangs', { xfail: 'no excuse' }, () => { daemon(); log('ready'); for (;;); });
    testF(f, 'never', () => log('body ran'));`),
  'b.ts': source("test('never', () => log('body ran'));"),
};

test.each(['SIGINT', 'SIGTERM', 'SIGHUP'])(
  '%s completes the plan, runs the teardowns and leaves nothing',
  async (signal) => {
    const cwd = await markedScratch(INTERRUPTED);
    const { child, seen, done } = startKtest(['.'], { cwd, detached: true });
    await seen('ready');
    expect(processesIn(cwd).length).toBeGreaterThan(4);
    // To the whole group, as a terminal sends it.
    process.kill(-child.pid, signal);
    const { stdout, code } = await done;
    const { points, problems } = strictTap(stdout);
    expect([points.map(({ ok }) => ok), problems, code]).toEqual([[true, false, false, false], [], 1]);
    expect(stdout).toContain(`not ok 2 a.ts:f.hangs # ERROR interrupted by ${signal}`);
    expect(stdout.match(/\w+ ran/g)).toEqual(['parent ran', 'suite ran']);
    expect(processesIn(cwd)).toEqual([]);
  },
);

test.each([
  ['a case', INTERRUPTED],
  ['a load', { 'a.ts': source(`${DAEMON} daemon(); fs.writeFileSync('ready', ''); for (;;);`) }],
])('SIGKILL during %s leaves nothing', async (during, files) => {
  const cwd = await markedScratch(files);
  const { child, seen } = startKtest(['.'], { cwd, detached: true });
  await (during === 'a case' ? seen('ready') : vi.waitUntil(() => existsSync(`${cwd}/ready`), 30_000));
  process.kill(-child.pid, 'SIGKILL');
  await vi.waitFor(() => expect(processesIn(cwd)).toEqual([]), 30_000);
});

test('a second Ctrl-C stops a teardownParent that hangs', async () => {
  const cwd = scratch({
    't.ts': source(`const spin = (text) => () => { log(text); for (;;); };
      testF(fixture('f', { timeout: 1000, teardownParent: spin('cleaning') }), 't', spin('ready'));`),
  });
  const { child, seen, done } = startKtest(['t.ts'], { cwd });
  await seen('ready');
  const impatient = setInterval(() => child.kill('SIGINT'), 200);
  child.on('exit', () => clearInterval(impatient));
  expect((await done).stdout).toMatch(/cleaning.*not ok 1 f.t # ERROR interrupted by SIGINT/s);
});

test('one Ctrl-C that npx passes on as well counts once', async () => {
  const cwd = scratch({
    't.ts':
      source(`const teardownParent = () => new Promise((resolve) => setTimeout(resolve, 300)).then(() => log('cleaned'));
      testF(fixture('f', { teardownParent }), 't', () => { log('ready'); for (;;); });`),
  });
  const command = `exec "${process.execPath}" "${bin}" t.ts`;
  const { child, seen, done } = start('npx', ['-c', command], { cwd, detached: true });
  await seen('ready');
  process.kill(-child.pid, 'SIGINT');
  expect((await done).stdout).toContain(':t:cleaned');
});

test('Ctrl-C while files load still gives a whole stream', async () => {
  const cwd = scratch({
    'a.ts': source("fs.writeFileSync('ready', ''); for (;;);"),
    'b.ts': INTERRUPTED['b.ts'],
  });
  const { child, done } = startKtest(['.'], { cwd });
  await vi.waitUntil(() => existsSync(`${cwd}/ready`), 30_000);
  child.kill('SIGINT');
  const { points, problems } = strictTap((await done).stdout);
  expect([points.map(({ ok }) => ok), problems]).toEqual([[false, false], []]);
});

test('a closed pipe ends the run quietly', async () => {
  const cwd = await markedScratch({
    't.ts': source(
      `for (let n = 0; n < 50; n++) test('t' + n, () => { while (!fs.existsSync('closed')); fs.appendFileSync('ran', 'x'); });`,
    ),
  });
  const pipeline = `"${process.execPath}" "${bin}" --kernel-log off t.ts | { head -2; exec <&-; touch closed; }`;
  expect(await run('sh', ['-c', pipeline], { cwd })).toMatchObject({
    stdout: 'TAP version 13\n1..50\n',
    stderr: '',
  });
  expect(existsSync(`${cwd}/ran`) ? readFileSync(`${cwd}/ran`).length : 0).toBeLessThan(2);
  expect(processesIn(cwd)).toEqual([]);
});

test('descriptors do not pile up from case to case', async () => {
  const { cases } = await runSource(`
    const count = (pid) => fs.readdirSync('/proc/' + pid + '/fd').length;
    for (let n = 0; n < 100; n++) test('t' + n, () => { fs.openSync('t.ts'); console.log(count('self'), count(process.ppid) < 60); });`);
  expect(new Set(cases.map(({ log }) => log))).toEqual(new Set([expect.stringMatching(/^\d+ true\n$/)]));
});
