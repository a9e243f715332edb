// Signals that ktest's own system calls provoke. A case's name starts with the status that it must get.

import { readFileSync } from 'node:fs';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { ASSERT_EQ, EXPECT_EQ, EXPECT_NE, log, test } from 'ktest';
import * as sys from 'ktest/sys';
import { filterCall, mapPage, newPipe, statusOf } from './support';

const SIGSYS = { signal: 'SIGSYS' } as const;
const killOn = (...numbers: number[]) => {
  setFlagsFromString('--expose-gc');
  // So that no collection, which calls getpid, is due in a case that allocates little.
  runInNewContext('gc')({ type: 'minor' });
  setFlagsFromString('--no-expose-gc');
  for (const number of numbers) filterCall(number, sys.SECCOMP_RET_KILL_PROCESS);
};
const addressSpace = () => Number.parseInt(readFileSync('/proc/self/statm', 'utf8'), 10) * sys.getpagesize();
const churn = () => Array.from({ length: 2_000_000 }, (_, index) => ({ index }));

function expectChildKilled(work: () => unknown): void {
  const pid = sys.fork();
  if (pid === 0) return void work();
  EXPECT_EQ(sys.SIGSYS, sys.WTERMSIG(statusOf(pid)));
}

function blockedThread(): void {
  const reader = sys.thread((fd) => sys.read(fd, Buffer.alloc(1)), newPipe()[0]);
  reader.detach();
}

test('fail_thread_calls_getpid', SIGSYS, () => {
  killOn(sys.SYS_getpid);
  sys.thread(() => 7).join();
});
test('fail_thread_starts', SIGSYS, () => {
  killOn(sys.SYS_epoll_create1);
  sys.thread(() => 7).join();
});
test('fail_thread_starts_beside_a_blocked_call', SIGSYS, () => {
  killOn(sys.SYS_acct);
  blockedThread();
  killOn(sys.SYS_epoll_create1);
  sys.thread(() => 7).join();
});
test('fail_thread_ends', SIGSYS, () => sys.thread(() => killOn(sys.SYS_close)).join());
test('fail_thread_cannot_start', { signal: 'SIGABRT' }, () => {
  filterCall(sys.SYS_pipe2, sys.SECCOMP_RET_ERRNO | sys.EMFILE);
  sys.thread(() => 7).join();
});
test('fail_thread_crashes', { signal: 'SIGABRT' }, () => {
  sys.setrlimit(sys.RLIMIT_AS, new sys.rlimit({ rlim_cur: addressSpace() + (20 << 20), rlim_max: sys.RLIM_INFINITY }));
  sys.thread(() => 7).join();
});
test('fail_try_memcpy', SIGSYS, () => {
  killOn(sys.SYS_rt_sigprocmask);
  sys.tryMemcpy(Buffer.alloc(1), 'x', 1);
});
test('fail_wait_until_blocked', SIGSYS, () => {
  killOn(sys.SYS_openat);
  sys.waitUntilBlocked(sys.getppid());
});
test('fail_memory', SIGSYS, () => {
  killOn(sys.SYS_mmap);
  churn();
});
test('fail_collector', SIGSYS, () => {
  killOn(sys.SYS_getpid);
  churn();
});
test('fail_memory_in_strict_mode', { signal: 'SIGKILL' }, () => {
  sys.prctl(sys.PR_SET_SECCOMP, sys.SECCOMP_MODE_STRICT);
  churn();
});
test('fail_memory_under_dispatch', SIGSYS, () => {
  // x86-64 has it since Linux 5.11. Elsewhere a filter stands in.
  const selector = Uint8Array.of(sys.SYSCALL_DISPATCH_FILTER_ALLOW);
  if (sys.prctl(sys.PR_SET_SYSCALL_USER_DISPATCH, sys.PR_SYS_DISPATCH_ON, 0, 0, selector) < 0) killOn(sys.SYS_mmap);
  selector[0] = sys.SYSCALL_DISPATCH_FILTER_BLOCK;
  log('logged');
  churn();
  sys.addressOf(selector);
});
test('fail_in_a_child', () =>
  expectChildKilled(() => {
    killOn(sys.SYS_epoll_create1);
    sys.thread(() => 7).join();
  }));
test('fail_trapped', () => {
  sys.signal(sys.SIGSYS, () => {});
  filterCall(sys.SYS_rt_sigprocmask, sys.SECCOMP_RET_TRAP);
  sys.tryMemcpy(Buffer.alloc(1), 'x', 1);
});

test('pass_calls_getpid', SIGSYS, () => {
  killOn(sys.SYS_getpid);
  sys.getpid();
});
test('pass_calls_through_node', SIGSYS, () => {
  killOn(sys.SYS_openat);
  readFileSync('/dev/null');
});
test('pass_calls_mmap', SIGSYS, () => {
  killOn(sys.SYS_munmap);
  sys.munmap(null, 0);
});
test('pass_calls_fork', SIGSYS, () => {
  killOn(sys.SYS_clone, sys.SYS_munmap);
  sys.fork();
});
test('pass_calls_in_a_thread', SIGSYS, () => {
  killOn(sys.SYS_getppid);
  sys.thread(() => sys.getppid()).join();
});
test('pass_calls_while_a_thread_starts', SIGSYS, () => {
  killOn(sys.SYS_getppid);
  const go = sys.checkpoint();
  sys.thread((go) => {
    go.wait();
    sys.getppid();
  }, go);
  go.wake();
  sys.thread(() => sys.pause()).join();
});
test('pass_calls_in_a_child', () =>
  expectChildKilled(() => {
    killOn(sys.SYS_munmap);
    sys.munmap(null, 0);
  }));
test('pass_handlers_make_no_calls', () => {
  const [pid, tid] = [sys.getpid(), sys.gettid()];
  killOn(sys.SYS_getpid, sys.SYS_gettid, sys.SYS_sched_getaffinity);
  let taker = 0;
  sys.signal(sys.SIGUSR1, (_signum, _info, _context, tid) => (taker = tid));
  ASSERT_EQ(0, sys.kill(pid, sys.SIGUSR1));
  EXPECT_EQ(tid, taker);
});
test('pass_fork_makes_no_calls', () => {
  killOn(sys.SYS_getpid, sys.SYS_getrandom, sys.SYS_close, sys.SYS_newfstatat, sys.SYS_pipe2);
  const drawn = new Float64Array(sys.memoryAt(mapPage(sys.PROT_READ | sys.PROT_WRITE), 16).buffer);
  for (const index of [0, 1]) {
    const pid = sys.fork();
    if (pid === 0) return void drawn.set([Math.random()], index);
    EXPECT_EQ(0, statusOf(pid));
  }
  EXPECT_NE(drawn[0], drawn[1]);
});
test('pass_waits_make_no_forbidden_calls', () => {
  const [ready, other] = [sys.checkpoint(), sys.lastingThread()];
  const waking = other.start((ready) => ready.wake(), ready);
  killOn(sys.SYS_tgkill, sys.SYS_ioctl);
  ready.wait();
  waking.join();
  other.join();
  log('logged');
});
test('pass_checkpoints_need_no_futex', () => {
  const ready = sys.checkpoint();
  killOn(sys.SYS_futex);
  const pid = sys.fork();
  if (pid === 0) return ready.wake();
  ready.wait();
  EXPECT_EQ(0, statusOf(pid));
});
