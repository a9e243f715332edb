// Work that a case's end could cut off. A name starts with the status that it must get; `warns` is a pass with a warning.

import { exec } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { watch, writeFileSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { EXPECT_EQ, fixture, test, testF } from 'ktest';
import { _exit, fork, kill, pause, SIGSEGV, usleep, waitpid } from 'ktest/sys';

const fail = () => EXPECT_EQ(1, 2);
const crash = () => kill(process.pid, SIGSEGV);
const reject = async () => {
  throw new Error('rejected early');
};

function compute(seconds: number) {
  for (const start = process.cpuUsage(); ; ) {
    const { user, system } = process.cpuUsage(start);
    if (user + system > seconds * 1e6) return;
  }
}

const inChild = (work: () => unknown) => () => void (fork() || work());

test('fail_child', inChild(fail));
test('fail_grandchild', inChild(inChild(fail)));
test(
  'fail_child_that_computes',
  inChild(() => [compute(0.3), fail()]),
);
test(
  'fail_child_that_naps',
  inChild(() => [usleep(20_000), fail()]),
);
test(
  'fail_timer_of_child',
  inChild(() => setTimeout(fail, 10)),
);
test('fail_spawned_program', () => void exec('true', fail));
test('warns_child_that_sleeps', inChild(pause));
test(
  'warns_child_that_spins',
  inChild(() => compute(1000)),
);
test('warns_timer_of_child_with_inherited_work', () => {
  const timer = setTimeout(fail, 60_000);
  const pid = fork();
  if (pid === 0) return void setTimeout(fail, 10);
  waitpid(pid, null, 0);
  clearTimeout(timer);
});
test('pass_child_with_inherited_work', () => {
  const timer = setTimeout(fail);
  const pid = fork();
  if (pid === 0) return;
  waitpid(pid, null, 0);
  clearTimeout(timer);
});

test('fail_signal_already_sent', () => {
  process.on('SIGUSR1', fail);
  process.kill(process.pid, 'SIGUSR1');
});
test('fail_signal_sent_by_a_handler', () => {
  let count = 0;
  process.on('SIGUSR2', () => (++count < 10 ? process.kill(process.pid, 'SIGUSR2') : fail()));
  process.kill(process.pid, 'SIGUSR2');
});
test('warns_endless_signals', () => {
  process.on('SIGUSR2', () => process.kill(process.pid, 'SIGUSR2'));
  process.kill(process.pid, 'SIGUSR2');
});
test('fail_file_event', { tmpdir: true }, () => {
  watch(tmpdir(), fail).unref();
  writeFileSync(`${tmpdir()}/new`, '');
});
test('pass_awaits_a_signal', async () => {
  const arrived = once(process, 'SIGUSR1');
  process.kill(process.pid, 'SIGUSR1');
  await arrived;
});
test('pass_awaits_a_later_signal', async () => {
  const arrived = once(process, 'SIGUSR1');
  const pid = fork();
  if (pid === 0) {
    usleep(200_000);
    process.kill(process.ppid, 'SIGUSR1');
    _exit(0);
  }
  await arrived;
  waitpid(pid, null, 0);
});

test('fail_rejection_before_signal', { signal: 'SIGSEGV' }, () => [reject(), crash()]);
test('fail_rejection_behind_a_handled_one', { signal: 'SIGSEGV' }, () => {
  const first = Promise.reject(new Error('handled'));
  reject();
  first.catch(() => {});
  crash();
});
test('fail_rejection_before_exit', () => [reject(), _exit(0)]);
test('pass_handled_rejections_before_signal', { signal: 'SIGSEGV' }, async () => {
  for (let count = 0; count < 200; count++) await reject().catch(() => {});
  crash();
});
test('warns_exit_with_a_timer', () => [setTimeout(fail, 10), process.exit(0)]);
test('pass_exit_from_a_timer', () => new Promise(() => setTimeout(() => process.exit(0))));
test('pass_exit_after_a_read', () => readFile(import.meta.filename).then(() => process.exit(0)));

function fakeTimers() {
  process.nextTick = process.uptime = (() => 0) as never;
  globalThis.setImmediate = globalThis.setTimeout = globalThis.clearTimeout = (() => {}) as never;
}
test('pass_fake_timers', async () => fakeTimers());
test('fail_fake_timers_never_settle', () => new Promise(fakeTimers));
test('warns_fake_timers_with_a_real_one', () => [setInterval(() => {}, 60_000), fakeTimers()]);

const socket = fixture('socket', {
  async setup() {
    const self = createSocket('udp4').bind(0, '127.0.0.1');
    await once(self, 'listening');
    return self;
  },
  teardown: (self) => self.close(),
});
testF(socket, 'fail_datagram_that_teardown_would_drop', (self) => {
  self.on('message', fail);
  return new Promise((sent) => self.send('x', self.address().port, '127.0.0.1', sent));
});
testF(socket, 'pass_quiet', (self) => void self.on('message', fail));
