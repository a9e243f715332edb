// Every kind of result, in the order and words of the C harness's own self-test.

import { ASSERT_EQ, EXPECT_EQ, fixture, log, test, testF } from 'ktest';

function passWithLogs() {
  log('before');
  ASSERT_EQ(0, 0);
  EXPECT_EQ(0, 0);
  log('after');
}

test('standalone_pass', passWithLogs);

test('standalone_fail', () => {
  log('before');
  EXPECT_EQ(0, 1);
  ASSERT_EQ(0, 1);
  log('after');
});

test('signal_pass', { signal: 'SIGUSR1' }, () => {
  log('before');
  log('after');
  process.kill(process.pid, 'SIGUSR1');
});

test('signal_fail', { signal: 'SIGUSR1' }, () => {
  log('before');
  ASSERT_EQ(0, 1);
  process.kill(process.pid, 'SIGUSR1');
});

for (const [name, code] of Object.entries({ pass: 0, xpass: 3, fail: 1, xfail: 2, skip: 4 })) {
  test(`exit_${name}`, () => process.exit(code));
}

function setup() {
  log('setup');
  return { pid: process.pid };
}

const teardown = (self) => log('teardown same-process=%d', Number(self.pid === process.pid));

const plain = fixture('fixture', { setup, teardown });

testF(plain, 'pass', () => {
  log('before');
  passWithLogs();
  log('after');
});

testF(plain, 'fail', () => {
  log('before');
  ASSERT_EQ(0, 1);
  log('after');
});

testF(plain, 'timeout', { timeout: 1 }, async () => {
  log('before');
  await new Promise((resolve) => setTimeout(resolve, 60_000));
  log('after');
});

testF(fixture('fixture_parent', { setup, teardownParent: teardown }), 'pass', passWithLogs);

const broken = fixture('fixture_setup_failure', {
  setup() {
    log('setup');
    ASSERT_EQ(0, 1);
  },
  teardown,
});

testF(broken, 'pass', passWithLogs);
