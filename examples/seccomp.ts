// Strict mode and the actions of a filter, as seccomp(2) describes them.

import { ASSERT_EQ, EXPECT_EQ, EXPECT_ERRNO, EXPECT_GE, EXPECT_STREQ, fixture, skip, testF } from 'ktest';
import { getppid, offsetof, pipe, prctl, seccomp, seccomp_data, sequence, sigaction, sock_filter } from 'ktest/sys';
import { sock_fprog, thread, type siginfo_t, type SignalHandler } from 'ktest/sys';
import { BPF_ABS, BPF_JEQ, BPF_JMP, BPF_JUMP, BPF_K, BPF_LD, BPF_RET, BPF_STMT, BPF_W, E2BIG } from 'ktest/sys';
import { PR_GET_SECCOMP, PR_SET_NO_NEW_PRIVS, PR_SET_SECCOMP, SA_SIGINFO, SECCOMP_MODE_DISABLED } from 'ktest/sys';
import { SECCOMP_MODE_FILTER, SECCOMP_MODE_STRICT, SECCOMP_RET_ALLOW, SECCOMP_RET_ERRNO } from 'ktest/sys';
import { SECCOMP_RET_KILL_PROCESS, SECCOMP_RET_KILL_THREAD, SECCOMP_RET_TRAP } from 'ktest/sys';
import { SECCOMP_SET_MODE_FILTER, SIGKILL, SIGSYS, SYS_exit, SYS_getpid, SYS_getppid, SYS_prctl } from 'ktest/sys';
import { SYS_read, SYS_SECCOMP, SYS_write, WEXITSTATUS, WTERMSIG } from 'ktest/sys';
import { spawn, statusOf } from './lib/children';

// In strict mode the runtime itself would be killed, so these cases make their calls as exact sequences.
const strict = fixture('strict', {
  attributes: { feature: 'seccomp/strict' },
  requires: { kconfig: ['CONFIG_SECCOMP'] },
  setup() {
    if (prctl(PR_GET_SECCOMP) !== SECCOMP_MODE_DISABLED) skip('already under a seccomp filter');
  },
});
const ENTER_STRICT_MODE = [SYS_prctl, PR_SET_SECCOMP, SECCOMP_MODE_STRICT] as const;

testF(strict, 'allows', { attributes: { description: 'It allows read, write and exit.' } }, () => {
  const fds = new Int32Array(2);
  ASSERT_EQ(0, pipe(fds));
  const calls = sequence([
    ENTER_STRICT_MODE,
    [SYS_write, fds[1], 'abc', 3],
    [SYS_read, fds[0], Buffer.alloc(8), 8],
    [SYS_exit, 7],
  ]);
  const status = statusOf(spawn(() => calls.run()));
  EXPECT_EQ(7, WEXITSTATUS(status));
  EXPECT_STREQ('0,3,3', calls.results.join());
});

testF(strict, 'kills', { attributes: { description: 'Any other call is met with SIGKILL.' } }, () => {
  const calls = sequence([ENTER_STRICT_MODE, [SYS_getpid], [SYS_exit, 0]]);
  const status = statusOf(spawn(() => calls.run()));
  EXPECT_EQ(SIGKILL, WTERMSIG(status));
  EXPECT_STREQ('0', calls.results.join());
});

/** From now on getppid meets `action`. The runtime has no use for that call. */
function filterGetppid(action: number): void {
  const filter = sock_filter.array([
    BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(seccomp_data, 'nr')),
    BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_getppid, 0, 1),
    BPF_STMT(BPF_RET | BPF_K, action),
    BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
  ]);
  ASSERT_EQ(0, seccomp(SECCOMP_SET_MODE_FILTER, 0, new sock_fprog({ len: filter.length, filter })));
}

const filter = fixture('filter', {
  attributes: { feature: 'seccomp/filter' },
  requires: { kconfig: ['CONFIG_SECCOMP_FILTER'] },
  setup() {
    ASSERT_EQ(0, prctl(PR_SET_NO_NEW_PRIVS, 1));
  },
});

testF(filter, 'errno', { attributes: { description: 'SECCOMP_RET_ERRNO fails the call.' } }, () => {
  filterGetppid(SECCOMP_RET_ERRNO | E2BIG);
  EXPECT_ERRNO(E2BIG, getppid());
  EXPECT_EQ(SECCOMP_MODE_FILTER, prctl(PR_GET_SECCOMP));
});

testF(filter, 'trap', { attributes: { description: 'SECCOMP_RET_TRAP raises SIGSYS in its place.' } }, () => {
  const traps: siginfo_t[] = [];
  const emulate: SignalHandler = (_signum, info, context) => {
    traps.push(info);
    context?.setReturnValue(1234);
  };
  ASSERT_EQ(0, sigaction(SIGSYS, { sa_sigaction: emulate, sa_flags: SA_SIGINFO }, null));
  filterGetppid(SECCOMP_RET_TRAP | 42);

  EXPECT_EQ(1234, getppid());
  ASSERT_EQ(1, traps.length);
  EXPECT_EQ(SYS_SECCOMP, traps[0].si_code);
  EXPECT_EQ(SYS_getppid, traps[0].si_syscall);
  EXPECT_EQ(42, traps[0].si_errno);
});

testF(
  filter,
  'kill_process',
  {
    signal: 'SIGSYS',
    requires: { kernel: '>=4.14' },
    attributes: { description: 'SECCOMP_RET_KILL_PROCESS ends the process.' },
  },
  () => {
    filterGetppid(SECCOMP_RET_KILL_PROCESS);
    getppid();
  },
);

testF(filter, 'kill_thread', { attributes: { description: 'SECCOMP_RET_KILL_THREAD spares the rest.' } }, () => {
  const progress = new Int32Array(1);
  const victim = thread((progress) => {
    filterGetppid(SECCOMP_RET_KILL_THREAD);
    progress[0] = 1;
    getppid();
    progress[0] = 2;
  }, progress);
  victim.join({ mayDie: true });
  EXPECT_EQ(1, progress[0]);
  EXPECT_GE(getppid(), 0);
});
