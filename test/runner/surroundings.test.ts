// What a case and a program find around them, and what ktest says when it cannot start.

import { existsSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { bin, ktest, run, scratch, startKtest } from '../support/cli';
import { messages, results, source } from '../support/results';
import { testWith } from '../support/tools';

test('libuv uses no io_uring in a case, with or without a fork', async () => {
  const cwd = scratch({
    't.ts': source(`test('t', async () => {
      await fs.promises.readFile('t.ts');
      const names = fs.readdirSync('/proc/self/task').map((id) => fs.readFileSync('/proc/self/task/' + id + '/comm', 'utf8'));
      log(process.env.UV_USE_IO_URING, names.filter((name) => name.startsWith('iou-')).length);
    });`),
  });
  for (const flags of [[], ['--no-fork']]) {
    const { stdout } = await ktest([...flags, 't.ts'], { cwd, env: { UV_USE_IO_URING: '1' } });
    expect(messages(stdout)).toEqual(['0 0']);
  }
});

const TRAPS = `#!/bin/sh
sh -c 'trap "sleep 0.3; touch inner; exit 0" TERM; echo ready; sleep 600 & wait' &
trap 'touch outer; exit 0' TERM
wait
`;

test("a program's whole group gets SIGTERM at its timeout, and time to clean up", async () => {
  const cwd = scratch({ 'traps.sh': TRAPS });
  const { cases } = await results(['traps.sh', '--timeout', '2'], { cwd });
  expect(cases).toMatchObject([{ status: 'fail', timedOut: true }]);
  expect([existsSync(`${cwd}/outer`), existsSync(`${cwd}/inner`)]).toEqual([true, true]);
});

test('also at Ctrl-C', async () => {
  const cwd = scratch({ 'traps.sh': TRAPS });
  const { child, seen, done } = startKtest(['traps.sh'], { cwd });
  await seen('ready');
  child.kill('SIGINT');
  expect((await done).stdout).toContain('# ERROR interrupted by SIGINT');
  expect(existsSync(`${cwd}/inner`)).toBe(true);
});

test('a program that ignores SIGTERM is killed', async () => {
  const cwd = scratch({ 'deaf.sh': "#!/bin/sh\ntrap '' TERM\nsleep 600\n" });
  const { cases } = await results(['deaf.sh', '--timeout', '10', '--timeout-scale', '0.05'], { cwd });
  expect(cases).toMatchObject([{ status: 'fail', reason: 'timed out after 0.5 s' }]);
});

test('ksft_runner.sh runs what is not executable, and PWD is the folder of the program', async () => {
  const cwd = scratch({
    'net/ksft_runner.sh': '#!/bin/sh\necho "runs $*"; grep -q good "$1"\n',
    'net/good.pkt': 'good',
    'net/bad.pkt': 'bad',
    'net/where.js': `#!${process.execPath}\nconsole.log(process.env.PWD);`,
  });
  const { cases } = await results(['net/good.pkt', 'net/bad.pkt', 'net/where.js'], {
    cwd,
    env: { PWD: cwd },
  });
  expect(cases.map(({ status, log }) => [status, log.split('\n')[0]])).toEqual([
    ['pass', 'runs ./good.pkt'],
    ['fail', 'runs ./bad.pkt'],
    ['pass', `${cwd}/net`],
  ]);
});

testWith('strace')('cases run on a kernel without signalfd', async () => {
  const cwd = scratch({ 't.ts': source("test('t', () => {});") });
  const inject = [
    '-f',
    '--seccomp-bpf',
    '-o',
    '/dev/null',
    '-e',
    'trace=signalfd4',
    '-e',
    'inject=signalfd4:error=ENOSYS',
  ];
  expect((await run('strace', [...inject, process.execPath, bin, 't.ts'], { cwd })).stdout).toContain(
    '# PASSED: 1 / 1',
  );
});

test.each([
  [
    'hangs',
    'Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0)',
    'Node hung, as it does when there are too many processes',
  ],
  ['dies', 'process.exit(9)', 'Node exited with code 9'],
])('a zygote that %s as it starts is named as the cause, and is gone', async (_, action, cause) => {
  const cwd = scratch({
    't.ts': source("test('t', () => {});"),
    'preload.js': `if (process.execArgv.includes('--single-threaded')) { require('fs').writeFileSync('pid', String(process.pid)); ${action}; }`,
  });
  const { code, stderr } = await ktest(['t.ts'], {
    cwd,
    env: { NODE_OPTIONS: `--require ${cwd}/preload.js` },
  });
  expect([code, stderr]).toEqual([
    1,
    expect.stringContaining(`cannot start the process that ktest forks from: ${cause}`),
  ]);
  expect(existsSync(`/proc/${readFileSync(`${cwd}/pid`)}`)).toBe(false);
});

test('a deleted working directory is named', async () => {
  const { code, stderr } = await run(
    'sh',
    ['-c', 'mkdir gone; cd gone; rmdir ../gone; "$@"', 'sh', process.execPath, bin, 't.ts'],
    { cwd: scratch() },
  );
  expect([code, stderr]).toEqual([
    1,
    expect.stringContaining('ktest: the working directory has been deleted'),
  ]);
});

test('a file stays loaded for its cases, unless it leaves something open or running', async () => {
  const file = (name, top) => source(`fs.appendFileSync('loads', '${name}'); ${top}; test('t', () => {});`);
  const cwd = scratch({
    'a.ts': file('a', ''),
    'b.ts': file('b', "fs.openSync('loads')"),
    'c.ts': file('c', 'sys.fork() || sys.pause()'),
    'd.ts': file(
      'd',
      'const pid = sys.fork(); if (!pid) { sys.fork() || sys.pause(); sys._exit(0); } sys.waitpid(pid, null, 0)',
    ),
    'e.ts': file('e', 'globalThis.large = Buffer.alloc(200e6, 1)'),
    'f.ts': file('f', ''),
  });
  expect((await results(['.'], { cwd })).totals.pass).toBe(6);
  expect(readFileSync(`${cwd}/loads`, 'utf8')).toBe('abcdefbcde');
});
