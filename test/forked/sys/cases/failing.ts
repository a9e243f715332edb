// Cases that must not pass. suites.test.ts has what each must say.

import { ASSERT_EQ, EXPECT_EQ, EXPECT_ERRNO, skip, test } from 'ktest';
import { _exit, checkpoint, clone_args, clone3, close, fork, getpid, memcpy, memoryAt, pause } from 'ktest/sys';
import { raise, seccomp, sequence, signal, syscall, thread, usleep } from 'ktest/sys';
import { EKEYREVOKED, PR_SET_NO_NEW_PRIVS, PROT_READ, SECCOMP_RET_KILL_PROCESS } from 'ktest/sys';
import { SECCOMP_SET_MODE_FILTER, SIGCHLD, SIGSEGV, SIGUSR1, SYS_exit, SYS_ioctl, SYS_prctl } from 'ktest/sys';
import { SYS_seccomp } from 'ktest/sys';
import { BPF_ABS, BPF_JEQ, BPF_JMP, BPF_JUMP, BPF_LD, BPF_RET, BPF_STMT, BPF_W, ENOMEM, offsetof } from 'ktest/sys';
import { seccomp_data, SECCOMP_RET_ALLOW, SECCOMP_RET_ERRNO, sock_filter, sock_fprog } from 'ktest/sys';
import { filterCall, filterOf, mapPage, statusOf } from './support';

const failLater = () => {
  usleep(200_000);
  EXPECT_EQ(1, 1 + 1);
};
const explode = () => {
  throw new Error('boom');
};
let counter = 0;
const topLevelMemory = new Int32Array(1);

test('thread_check', () => thread(() => EXPECT_EQ(1, 1 + 1)).join());
test('thread_throws', () => thread(explode).join());
test('thread_throw_caught', () => {
  try {
    thread(explode).join();
  } catch {}
});
test('thread_rejects_later', () => thread(() => void Promise.reject(new Error('boom'))).join());
test('thread_timer', () => thread(() => void setTimeout(failLater)).join());
test('thread_never_settles', () => thread(() => new Promise(() => {})).join());
test('thread_exits', () => thread(() => process.exit(0)).join());
test('thread_killed', () => thread(() => syscall(SYS_exit, 0)).join());
test('thread_skips', () => thread(() => skip('from a thread')).join());
test('unjoined_fails', () => void thread(failLater));
test('unjoined_then_exit', () => {
  thread(failLater);
  process.exit(0);
});
test('unjoined_then_raw_exit', () => {
  thread(failLater);
  _exit(0);
});
test('unjoined_in_child', () => {
  const pid = fork();
  if (pid === 0) thread(failLater);
  else statusOf(pid);
});
test('unjoined_in_thread', () => thread(() => void thread(failLater)).join());
test('unjoined_killed', () => void thread(() => syscall(SYS_exit, 0)));
test('unjoined_forever', { timeout: 5 }, () => void thread(() => pause()));
test('thread_local', () => {
  const local = getpid();
  thread(() => local).join();
});
test('thread_variable', () => {
  counter++;
  thread(() => EXPECT_EQ(0, counter)).join();
});
test('thread_top_level_memory', () => thread(() => topLevelMemory.fill(1)).join());
test('checkpoint_abandoned', () => {
  const never = checkpoint();
  if (fork() === 0) ASSERT_EQ(1, 1 + 1);
  never.wait();
});

function raiseInto(handler: () => unknown): void {
  signal(SIGUSR1, handler);
  try {
    raise(SIGUSR1);
  } catch {}
}
test('handler_check', () => raiseInto(() => EXPECT_EQ(1, 1 + 1)));
test('handler_throws', () => raiseInto(explode));
test('handler_rejects', () => raiseInto(async () => explode()));
test('handler_skips', () => {
  signal(SIGUSR1, () => skip('from a handler'));
  raise(SIGUSR1);
  explode();
});
test('handler_left_queued', () => {
  signal(SIGUSR1, explode);
  process.kill(process.pid, 'SIGUSR1');
});
test('handler_in_loop', async () => {
  signal(SIGUSR1, explode);
  process.kill(process.pid, 'SIGUSR1');
  await new Promise(() => {});
});
test('handler_throws_in_memcpy', () => {
  signal(SIGSEGV, explode);
  memcpy(mapPage(PROT_READ), 'x', 1);
});
test('handler_returns_to_fault', { signal: 'SIGSEGV' }, () => {
  signal(SIGSEGV, () => {});
  memoryAt(mapPage(PROT_READ), 1)[0] = 1;
});
test('fault_handler_cannot_run', () => {
  signal(SIGSEGV, () => _exit(0));
  thread((address) => memoryAt(address, 1).fill(1), mapPage(PROT_READ)).join();
});
test('fault_handler_cannot_run_in_child', () => {
  const pid = fork();
  if (pid > 0) return void statusOf(pid);
  signal(SIGSEGV, () => _exit(0));
  thread((address) => memoryAt(address, 1).fill(1), mapPage(PROT_READ)).join();
});
test('signals_overflow', () => {
  signal(SIGUSR1, () => {});
  // Refuses the mapping that the queue grows by: 4,096 nodes of 144 bytes.
  const filter = sock_filter.array([
    BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(seccomp_data, 'args') + 8),
    BPF_JUMP(BPF_JMP | BPF_JEQ, 4096 * 144, 0, 1),
    BPF_STMT(BPF_RET, SECCOMP_RET_ERRNO | ENOMEM),
    BPF_STMT(BPF_RET, SECCOMP_RET_ALLOW),
  ]);
  filterCall(SYS_ioctl, SECCOMP_RET_ALLOW);
  seccomp(SECCOMP_SET_MODE_FILTER, 0, new sock_fprog({ len: filter.length, filter }));
  for (let count = 0; count < 5000; count++) process.kill(process.pid, 'SIGUSR1');
});

test('clone3_child', () => {
  const pid = clone3(new clone_args({ exit_signal: SIGCHLD }));
  if (pid === 0) EXPECT_EQ(1, 1 + 1);
  else statusOf(pid);
});
test('rare_errno', () => EXPECT_ERRNO(EKEYREVOKED, close(-1)));
test('confined', () => {
  filterCall(SYS_ioctl, SECCOMP_RET_KILL_PROCESS);
  EXPECT_EQ(1, 1 + 1);
});
test('confined_by_sequence', () => {
  const filter = filterOf(SYS_ioctl, SECCOMP_RET_KILL_PROCESS);
  sequence([
    [SYS_prctl, PR_SET_NO_NEW_PRIVS, 1],
    [SYS_seccomp, SECCOMP_SET_MODE_FILTER, 0, filter],
  ]).run();
  EXPECT_EQ(1, 1 + 1);
});
test('not_confined', () => {
  seccomp(SECCOMP_SET_MODE_FILTER, 0, null);
  setTimeout(failLater);
});
