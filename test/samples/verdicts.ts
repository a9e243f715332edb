// Cases that fail, or nearly do, in every way that could be mistaken for a pass.

import assert from 'node:assert';
import { pbkdf2 } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { inspect } from 'node:util';
import { Worker } from 'node:worker_threads';
import { ASSERT_EQ, EXPECT_EQ, fixture, log, skip, test, testF, variant, xfail } from 'ktest';
import {
  _exit,
  fork,
  kill,
  SIGABRT,
  SIGSEGV,
  SIGSTOP,
  SIGUSR1,
  SYS_ppoll,
  syscall,
  waitpid,
} from 'ktest/sys';

const raise = (signal) => kill(process.pid, signal);
const pause = () => syscall(SYS_ppoll, null, 0, null, null);
const never = () => new Promise(() => {});

function inChild(work) {
  const pid = fork();
  if (pid === 0) {
    work();
    _exit(0);
  }
  waitpid(pid, null, 0);
}

function failThen(name, ending, options = {}) {
  test(name, options, () => {
    EXPECT_EQ(1, 2);
    ending();
  });
}

failThen('fail_then_skip', () => skip('too late'));
failThen('fail_then_exit_0', () => process.exit(0));
failThen('fail_then_raw_exit_0', () => _exit(0));
failThen('fail_then_exit_xfail', () => process.exit(2));
failThen('fail_then_exit_skip', () => process.exit(4));
failThen('fail_then_expected_signal', () => raise(SIGUSR1), { signal: 'SIGUSR1' });
failThen('fail_then_crash', () => raise(SIGSEGV));

test('caught_assert', () => {
  try {
    ASSERT_EQ(1, 2);
  } catch {}
});

const caught = (check) => () => assert.throws(check);
test(
  'caught_with_frozen_error',
  caught(() => Object.freeze(Error) && ASSERT_EQ(1, 2)),
);
test(
  'caught_with_odd_value',
  caught(() => ASSERT_EQ(1, { [inspect.custom]: () => JSON.parse('{') })),
);

test('caught_skip', () => {
  try {
    skip('still a skip');
  } catch {}
});

test('skip_withdraws', () => ASSERT_EQ(1, 2, () => skip('not supported')));
failThen('skip_withdraws_only_one', () => EXPECT_EQ(3, 4, () => skip('not supported')));
test('handler_fails_then_skips', () =>
  EXPECT_EQ(1, 2, () => {
    EXPECT_EQ(3, 4);
    skip('not supported');
  }));
test('handler_exits', () => EXPECT_EQ(1, 2, () => _exit(0)));

test('child_fails', () => inChild(() => EXPECT_EQ(1, 2)));
test('grandchild_fails', () => inChild(() => inChild(() => EXPECT_EQ(1, 2))));
test('child_throws', () =>
  inChild(() => {
    throw new Error('in the child');
  }));
test('worker_fails', async () => {
  const worker = new Worker("require('ktest').EXPECT_EQ(1, 2)", { eval: true });
  await new Promise((resolve) => worker.on('exit', resolve));
});

test('forgotten_worker', () => void new Worker("require('ktest').EXPECT_EQ(1, 2)", { eval: true }));

test('throws', () => JSON.parse('{'));
test('throws_undefined', () => {
  throw undefined;
});
test('throws_a_trap', () => {
  const { proxy, revoke } = Proxy.revocable({}, {});
  revoke();
  throw proxy;
});
test('node_assert', () => assert.strictEqual(1 + 1, 3));
test('rejects', () => Promise.reject(new Error('rejected')));
test('unhandled_rejection', () => void Promise.reject(new Error('stray')));
test('unhandled_rejection_async', async () => {
  await readFile(import.meta.filename);
  Promise.reject(new Error('stray'));
});
test('throws_in_timer', () => new Promise(() => setTimeout(() => ASSERT_EQ(1, 2))));
test('swallows_uncaught', async () => {
  process.on('uncaughtException', () => {});
  setTimeout(() => JSON.parse('{'));
  await new Promise((resolve) => setTimeout(resolve, 20));
});
test('never_settles', never);
test('never_settles_without_listeners', () => process.removeAllListeners() && never());
test('forgotten_await', () => void readFile(import.meta.filename).then(() => EXPECT_EQ(1, 2)));
test('forgotten_request', () => pbkdf2('a', 'b', 10_000, 8, 'sha1', () => EXPECT_EQ(1, 2)));
test('forgotten_timer', () => void setTimeout(() => EXPECT_EQ(1, 2), 10));
test('forgotten_timer_behind_another', async () => {
  setTimeout(() => EXPECT_EQ(1, 2), 100);
  await new Promise((resolve) => setTimeout(resolve, 1));
});
test('leaves_interval', () => void setInterval(() => {}, 60_000));
test('fails_in_exit_listener', () => void process.on('exit', () => EXPECT_EQ(1, 2)));
test('sets_exit_code', () => {
  process.exitCode = 1;
});
test('exit_77', () => process.exit(77));
test('exit_256', () => process.exit(256));
test('declares_late', () => test('late', () => {}));

test('abort_expected', { signal: 'SIGABRT' }, () => raise(SIGABRT));
test('signal_by_number', { signal: SIGSEGV }, () => raise(SIGSEGV));
test('signal_missing', { signal: 'SIGSEGV' }, () => {});
test('signal_wrong', { signal: 'SIGSEGV' }, () => raise(SIGUSR1));
test('signal_skipped', { signal: 'SIGSEGV' }, () => skip('cannot crash here'));
test('assert_is_no_abort', { signal: 'SIGABRT' }, () => ASSERT_EQ(1, 2));

test('busy_loop', { timeout: 0.2 }, () => {
  for (;;);
});
test('blocked_call', { timeout: 0.2 }, pause);
test('stopped', { timeout: 0.2 }, () => raise(SIGSTOP));
test('timeout_is_no_sigkill', { timeout: 0.2, signal: 'SIGKILL' }, () => pause());

test('xfail_fails', { xfail: 'known' }, () => ASSERT_EQ(1, 2));
test('xfail_crashes', { xfail: 'known' }, () => raise(SIGSEGV));
test('xfail_passes', { xfail: 'known' }, () => {});
test('xfail_skips', { xfail: 'known' }, () => skip('absent'));

const sizes = fixture('sizes');
variant(sizes, 'small', 1);
variant(sizes, 'large', 2);
testF(sizes, 'is_one', (_, size) => EXPECT_EQ(1, size));
xfail(sizes, 'large', 'is_one', 'two is not one');

const reached = () => log('body ran');
testF(fixture('setup_exits', { setup: () => process.exit(0) }), 'x', reached);
testF(fixture('setup_signals', { setup: () => raise(SIGSEGV) }), 'x', { signal: 'SIGSEGV' }, reached);
testF(fixture('setup_skips', { setup: () => skip('no device') }), 'x', reached);
testF(fixture('setup_expects', { setup: () => EXPECT_EQ(1, 2) }), 'x', reached);
testF(fixture('teardown_signals', { teardown: () => raise(SIGSEGV) }), 'x', { signal: 'SIGSEGV' }, reached);
testF(fixture('teardown_fails', { teardown: () => EXPECT_EQ(1, 2) }), 'x', () => skip('skipped first'));
testF(fixture('teardown_hangs', { teardown: never }), 'x', never);
testF(fixture('parent_fails', { teardownParent: () => ASSERT_EQ(1, 2) }), 'x', reached);
testF(fixture('parent_crashes', { teardownParent: () => raise(SIGSEGV) }), 'x', reached);
testF(fixture('parent_cannot_clone', { setup: () => ({ f() {} }), teardownParent() {} }), 'x', reached);
testF(fixture('suite_setup_fails', { suiteSetup: () => EXPECT_EQ(1, 2) }), 'x', { xfail: 'known' }, reached);
testF(fixture('suite_setup_skips', { suiteSetup: () => skip('no module') }), 'x', reached);
testF(fixture('suite_setup_crashes', { suiteSetup: () => raise(SIGSEGV) }), 'x', reached);
testF(fixture('suite_setup_exits', { suiteSetup: () => process.exit(0) }), 'x', reached);
testF(fixture('suite_teardown_fails', { suiteTeardown: () => ASSERT_EQ(1, 2) }), 'x', reached);
testF(fixture('suite_teardown_crashes', { suiteTeardown: () => raise(SIGSEGV) }), 'x', reached);
testF(fixture('kills_supervisor'), 'x', () => process.kill(process.ppid, 'SIGKILL') && pause());
testF(fixture('signals_supervisor'), 'x', () => process.kill(process.ppid, 'SIGTERM'));
testF(fixture('kills_own_group'), 'x', () => kill(0, SIGUSR1));
testF(fixture('still_runs'), 'x', reached);
