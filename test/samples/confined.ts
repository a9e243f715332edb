// Cases that cut themselves off from the world around a failure, which must be reported all the same.

import { tmpdir } from 'node:os';
import { ASSERT_EQ, EXPECT_EQ, log, test } from 'ktest';
import * as sys from 'ktest/sys';

const { syscall } = sys;

function filter(program) {
  const instructions = new Uint32Array(
    program.flatMap(([code, k, jt = 0, jf = 0]) => [code | (jt << 16) | (jf << 24), k]),
  );
  const header = new BigUint64Array([BigInt(program.length), sys.addressOf(instructions)]);
  ASSERT_EQ(0, syscall(sys.SYS_prctl, sys.PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0));
  ASSERT_EQ(0, syscall(sys.SYS_seccomp, sys.SECCOMP_SET_MODE_FILTER, 0, header));
}

function killOn(...numbers) {
  filter([
    [sys.BPF_LD | sys.BPF_W | sys.BPF_ABS, 0],
    ...numbers.map((number, index) => [sys.BPF_JMP | sys.BPF_JEQ, number, numbers.length - index]),
    [sys.BPF_RET, sys.SECCOMP_RET_ALLOW],
    [sys.BPF_RET, sys.SECCOMP_RET_KILL_PROCESS],
  ]);
}

const ways = {
  close_range: () => ASSERT_EQ(0, syscall(sys.SYS_close_range, 0, 0xffffffff, 0)),
  chroot() {
    if (process.getuid() !== 0) ASSERT_EQ(0, syscall(sys.SYS_unshare, sys.CLONE_NEWUSER));
    ASSERT_EQ(0, syscall(sys.SYS_chroot, tmpdir()));
  },
  setuid: () => process.getuid() === 0 && process.setuid(65534),
  seccomp: () => killOn(sys.SYS_write, sys.SYS_ioctl, sys.SYS_openat, sys.SYS_getpid, sys.SYS_exit_group),
};

for (const [name, confine] of Object.entries(ways)) {
  test(`${name}_passes`, () => {
    confine();
    log('logged');
    console.log('printed');
  });
  test(`${name}_fails_before`, () => {
    EXPECT_EQ(40 + 1, 42);
    confine();
  });
  test(`${name}_fails_after`, () => {
    confine();
    ASSERT_EQ(40 + 1, 42);
  });
}

test('strict_fails_before', { signal: 'SIGKILL' }, () => {
  EXPECT_EQ(40 + 1, 42);
  syscall(sys.SYS_prctl, sys.PR_SET_SECCOMP, sys.SECCOMP_MODE_STRICT, 0, 0, 0);
  syscall(sys.SYS_getpid);
});

test('only_the_exit_is_killed', { signal: 'SIGSYS' }, () => killOn(sys.SYS_exit_group));

const churn = () => Array.from({ length: 200_000 }, (_, index) => ({ index }));

test('collects_garbage_after_closing', () => {
  for (let fd = 3; fd < 64; fd++) sys.close(fd);
  churn();
});

test('collects_garbage_after_await_and_close_range', async () => {
  await new Promise((resolve) => setTimeout(resolve, 5));
  ways.close_range();
  churn();
});

test('forks_after_close_range', () => {
  ways.close_range();
  const status = new Int32Array(1);
  const pid = sys.fork();
  if (pid === 0) sys._exit(syscall(sys.SYS_fcntl, 3, sys.F_GETFD) === -1 ? 7 : 1);
  sys.waitpid(pid, status, 0);
  EXPECT_EQ(7 << 8, status[0]);
});
