// The host's conduct when a guest ends badly, against fake-qemu.cjs. kernel-faults.test.ts has real ones.

import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { roomAhead } from '../../src/vm/reserve';
import { ktest, scratch } from '../support/cli';
import { isRunning, source } from '../support/results';
import { fakeGuest } from './fake-guest';

const PANIC = 'Kernel panic - not syncing: asked for';
const PATIENT = { timeout: 120_000, interval: 100 };

const passes = (...names) => names.map((name) => `test('${name}', () => {});`).join('');
const panics = (name, options = '{}') => `test('${name}', ${options}, () => end('SIGUSR2'));`;

test('the stream is that of a local run', async () => {
  const cwd = scratch({
    'a.ts': source(
      "test('a', () => log('hi')); test('b', () => EXPECT_EQ(1, 2)); test('c', () => skip('no'));",
    ),
    'broken.ts': 'let let;',
    'empty.ts': '',
    'skipped.ts': source("skip('whole');"),
    'z.sh': '#!/bin/sh\necho text\n',
  });
  const { env, folder } = fakeGuest({});
  for (const files of [['a.ts'], readdirSync(cwd)]) {
    const args = ['--reporter', 'ktap', '--shuffle=3', '--repeat', '2', '-j', '2', ...files];
    const local = await ktest(args, { cwd });
    const inGuest = await ktest(['--kernel', join(folder, 'image'), ...args], { cwd, env });
    expect([inGuest.code, inGuest.stdout]).toEqual([local.code, local.stdout]);
  }
});

test('no xfail or retry excuses a panic, and the hint repeats the flags', async () => {
  const guest = fakeGuest({ 't.ts': passes('a') + panics('b', "{ xfail: 'known' }") + passes('c') });
  const run = await guest.run('--retries', '2', '--qemu-args', "-m 1G -name 'a b'", '--kernel-args', 'x=1 y');
  expect(run.verdicts).toEqual(['pass', `fail ${PANIC}`, 'pass']);
  expect(run.code).toBe(1);
  expect(run.cases[1].log).toContain('Call Trace: fake');
  expect(run.cases[1].rerun).toMatch(
    /--kernel=\S+ --modules=\S+ .*'--qemu-args=-m 1G .* '--kernel-args=x=1 y' t.ts -r global.b$/,
  );
  const { args } = guest.boots()[0];
  expect(args.slice(-5)).toEqual([expect.stringMatching(/ x=1 y$/), '-m', '1G', '-name', 'a b']);
  expect(readFileSync(join(guest.cwd, 'ktest-console.log'), 'utf8').match(/Linux version/g)).toHaveLength(2);
});

test('under -j every running case is blamed, and one that has ended keeps its verdict', async () => {
  const body = `test('slow', () => sleep(600_000)); test('quick', () => skip('done')); ${panics('b')} ${passes('c')}`;
  const run = await fakeGuest({ 't.ts': body }).run('-j', '2');
  expect(run.verdicts).toEqual([`fail ${PANIC}`, 'skip done', `fail ${PANIC}`, 'pass']);
  expect(run.cases[0].log).toContain('the blame is shared: 2 cases were running');
});

test('a QEMU that dies fails the case, and one that does not start again fails the rest', async () => {
  const body = `test('a', () => end('SIGKILL')); ${passes('b', 'c')}`;
  const guest = fakeGuest({ 't.ts': body }, { FAKE_PLAN: ',qemu' });
  const rest = 'error the guest did not boot: QEMU exited with code 1: qemu: no such device';
  expect((await guest.run()).verdicts).toEqual(['fail QEMU was killed by SIGKILL', rest, rest]);
  expect(guest.boots()).toHaveLength(2);
});

test('a file that declares other cases after a reboot is an error', async () => {
  const run = await fakeGuest({ 't.ts': `${panics('a')} test('boot' + boot, () => {});` }).run();
  expect(run.verdicts[1]).toBe('error the file declared different cases when it was loaded again');
});

test('a guest that dies right after its last case does not pass', async () => {
  const run = await fakeGuest({ 't.ts': passes('a', 'b') }, { FAKE_PLAN: 'late' }).run();
  expect(run.verdicts).toEqual(['pass', 'fail QEMU was killed by SIGKILL']);
});

test('a report during the boot is pointed out', async () => {
  const run = await fakeGuest({ 't.ts': passes('a') }, { FAKE_PLAN: 'warn' }).run();
  expect([run.code, run.stderr]).toEqual([
    0,
    expect.stringContaining('reported while booting: WARNING: CPU: 0'),
  ]);
});

test('--bail holds across a panic', async () => {
  const guest = fakeGuest({ 't.ts': panics('a') + passes('b') });
  expect((await guest.run('--bail')).verdicts[1]).toBe('skip not run after a failure (--bail)');
  expect(guest.boots()).toHaveLength(1);
});

test('a panic while a file loads costs that file and one boot', async () => {
  const guest = fakeGuest({ 'a.ts': passes('a'), 'b.ts': "await end('SIGUSR2');", 'c.ts': passes('c') });
  expect((await guest.run()).verdicts).toEqual(['pass', `error while loading: ${PANIC}`, 'pass']);
  expect(guest.boots()).toHaveLength(2);
});

test('a module that panics or is refused costs the cases that require it', async () => {
  const needs = (name) => `test('${name}', { requires: { modules: ['${name}'] } }, () => {});`;
  const guest = fakeGuest({ 't.ts': passes('a') + needs('deadly') + needs('unfit') + needs('absent') });
  const run = await guest.run();
  expect(run.verdicts).toEqual([
    'pass',
    'error while loading the module deadly: Kernel panic - not syncing: in deadly_init',
    'skip needs module unfit, which does not load: No such device',
    'skip needs module absent, which is not loaded',
  ]);
  expect(run.cases[1].log).toContain('Call Trace: fake');
  expect(guest.boots()).toHaveLength(2);
  expect(await guest.raw('--load-module', 'unfit')).toMatchObject({
    code: 1,
    stdout: '',
    stderr: expect.stringContaining('No such device'),
  });
});

test("cases made from a module's devices are planned and listed", async () => {
  const byDevice = "if (isLoaded('card')) test('device', () => {});";
  const guest = fakeGuest({
    'a.ts': byDevice,
    'b.ts': "test('b', { requires: { modules: ['card'] } }, () => {});",
  });
  expect((await guest.run()).statuses['a.ts:global.device']).toBe('pass');
  const listed = await guest.raw('--list', '--json', '-t', 'device');
  expect(JSON.parse(listed.stdout).cases.map(({ fullName }) => fullName)).toEqual(['a.ts:global.device']);
  expect((await fakeGuest({ 'a.ts': byDevice }).run('--load-module', 'card')).verdicts).toEqual(['pass']);
});

test.each([
  ['file', [0, 0, 2, 2], 3],
  ['case', [0, 1, 2, 3], 5],
])('--run-isolated %s boots no guest in vain, and leaves none', async (unit, firstInGuest, boots) => {
  const body = "for (const name of 'ab') test(name, () => skip(String(qemu)));";
  const guest = fakeGuest({ 'a.ts': body, 'b.ts': body });
  const pids = (await guest.run('--run-isolated', unit)).cases.map(({ reason }) => reason);
  expect(pids.map((pid) => pids.indexOf(pid))).toEqual(firstInGuest);
  expect(guest.boots().map(({ pid }) => isRunning(pid))).toEqual(Array(boots).fill(false));
});

test.runIf(roomAhead(['-m', '64']) > 0)(
  'the next guest boots while a case runs, and loads no test code',
  async () => {
    const guest = fakeGuest({
      't.ts': `const path = (name) => process.env.FAKE_FOLDER + '/' + name;
      const count = (name) => fs.readFileSync(path(name), 'utf8').split('\\n').length - 1;
      fs.appendFileSync(path('loads'), '\\n');
      test('a', async () => { while (count('boots') < 2) await sleep(20); await sleep(2000); EXPECT_EQ(1, count('loads')); });
      test('b', () => EXPECT_EQ(2, count('loads')));`,
    });
    expect((await guest.run('--run-isolated', 'case', '--qemu-args', '-m 64')).verdicts).toEqual([
      'pass',
      'pass',
    ]);
  },
);

test('guests boot ahead only where cores, memory and the arguments allow', () => {
  const room = (args, cores, gibibytes) => roomAhead(args.split(' '), cores, gibibytes * 2 ** 30);
  expect([room('', 1, 64), room('', 2, 64), room('-accel tcg -smp 8', 64, 64)]).toEqual([0, 1, 3]);
  expect([room('', 8, 3), room('', 8, 6), room('-m 8G', 8, 17), room('-m size=512', 8, 1)]).toEqual([
    0, 2, 1, 1,
  ]);
  expect([room('-drive file=disk', 8, 64), room('-m', 8, 64)]).toEqual([0, 0]);
});

test('a guest outlives the zygote that its agent forked', async () => {
  const zygote = `const parentOf = (pid) => Number(/PPid:\\s+(\\d+)/.exec(fs.readFileSync('/proc/' + pid + '/status', 'utf8'))[1]);
    let zygote = process.pid;
    while (parentOf(zygote) !== qemu) zygote = parentOf(zygote);
    const origin = fs.readFileSync('/proc/' + zygote + '/cmdline', 'utf8').includes('fake-qemu') ? 'forked' : 'spawned';`;
  const guest = fakeGuest({
    'a.ts': `${zygote} test('a', async () => { process.kill(zygote, 'SIGKILL'); await sleep(500); skip(origin); });`,
    'b.ts': `${zygote} test('b', () => skip(origin));`,
  });
  expect((await guest.run()).verdicts).toEqual(['skip forked', 'skip spawned']);
  expect(guest.boots()).toHaveLength(1);
});

test('rounds share a guest', async () => {
  const guest = fakeGuest({ 't.ts': passes('a') });
  expect((await guest.raw('--until-failure=3')).code).toBe(0);
  expect(guest.boots()).toHaveLength(1);
});

test("a guest compiles with the host's esbuild, and its tests keep their environment", async () => {
  const guest = fakeGuest({
    't.ts': `test('a', () => {
        const programs = fs.readdirSync('/proc/' + qemu + '/task').flatMap((task) => fs.readFileSync('/proc/' + qemu + '/task/' + task + '/children', 'utf8').match(/\\d+/g) ?? []);
        const compiles = programs.some((pid) => fs.readFileSync('/proc/' + pid + '/comm', 'utf8').includes('esbuild'));
        skip([programs.length > 0, compiles, process.argv.length].join());
      });`,
  });
  expect((await guest.run()).verdicts).toEqual(['skip true,false,2']);
});

test.each([
  ['panic', 'Kernel panic - not syncing: at boot'],
  ['qemu', 'QEMU exited with code 1: qemu: no such device'],
  ['hang', 'The guest hung'],
])('a first boot that ends in %s is an error', async (fault, message) => {
  const guest = fakeGuest({ 't.ts': passes('a') }, { FAKE_PLAN: fault });
  const run = await guest.raw(...(fault === 'hang' ? ['--timeout-scale', '0.005'] : []));
  expect(run).toMatchObject({
    code: 1,
    stdout: '',
    stderr: expect.stringContaining(`the guest did not boot: ${message}`),
  });
});

test('each boot that loses the race of emulated CPUs is tried twice more', async () => {
  const unlucky = fakeGuest({ 't.ts': passes('a', 'b') }, { FAKE_PLAN: 'race,race,,race,race,' });
  // With this argument no guest boots ahead, so they come in the plan's order.
  const run = await unlucky.run('--run-isolated', 'case', '--qemu-args', '-nic none');
  expect([run.verdicts, unlucky.boots().length]).toEqual([['pass', 'pass'], 6]);
  expect(run.stderr.match(/died as it booted: Oops: int3/g)).toHaveLength(4);

  const faulty = fakeGuest({ 't.ts': passes('a') }, { FAKE_PLAN: 'race,race,race,' });
  expect(await faulty.raw()).toMatchObject({ code: 1, stderr: expect.stringContaining('did not boot') });
  expect(faulty.boots()).toHaveLength(3);
});

test.each([
  ['works', 'kvm', 0.2],
  ['fails', 'tcg', 2],
  ['hangs', 'tcg', 2],
])('where KVM %s, the guest has %s and a limit of %d s', async (kvm, accelerator, seconds) => {
  const guest = fakeGuest(
    { 't.ts': "test('a', { timeout: 0.1 }, () => sleep(600_000));" },
    { FAKE_KVM: kvm },
  );
  expect((await guest.run('--timeout-scale', '2')).verdicts).toEqual([`fail timed out after ${seconds} s`]);
  expect(guest.boots().map(({ args }) => args[args.indexOf('-accel') + 1])).toEqual([accelerator]);
});

test.each(['SIGINT', 'SIGKILL'])('after %s no QEMU or file is left', async (signal) => {
  const guest = fakeGuest({
    't.ts': `test('a', () => { log('waiting'); return sleep(600_000); }); ${passes('b')}`,
  });
  const { child, seen, done } = guest.start();
  await seen('waiting');
  child.kill(signal);
  const { code, stdout } = await done;
  await vi.waitFor(() => expect(isRunning(guest.boots()[0].pid)).toBe(false), PATIENT);
  expect(readdirSync(guest.env.TMPDIR)).toEqual([]);
  if (signal === 'SIGKILL') return;
  expect(code).toBe(1);
  expect(stdout.match(/^not ok \d global.[ab] # ERROR interrupted by SIGINT$/gm)).toHaveLength(2);
});

test('Ctrl-C during the boot gives each file its line', async () => {
  const guest = fakeGuest({ 'a.ts': passes('a'), 'b.ts': passes('b') }, { FAKE_PLAN: 'hang' });
  const { child, done } = guest.start();
  await vi.waitFor(() => expect(existsSync(join(guest.folder, 'boots'))).toBe(true), PATIENT);
  child.kill('SIGINT');
  expect((await done).stdout.match(/^not ok \d [ab].ts # ERROR interrupted by SIGINT$/gm)).toHaveLength(2);
});

test('--watch runs again for a helper and for the kernel', async () => {
  const guest = fakeGuest({ 't.ts': "import { name } from './helper'; test(name + boot, () => {});" });
  const helper = (name) => writeFileSync(join(guest.cwd, 'helper.ts'), `export const name = '${name}';`);
  helper('old');
  const { child, seen, done } = guest.start('--watch');
  await seen('ok 1 global.old1');
  helper('new');
  await seen('ok 1 global.new2');
  writeFileSync(join(guest.folder, 'image'), 'rebuilt');
  await seen('ok 1 global.new3');
  child.kill('SIGINT');
  expect((await done).signal).toBe(null);
});
