// Handlers, masks and interrupted calls.

import { deepEqual, throws } from 'node:assert/strict';
import { ASSERT_EQ, defer, EXPECT_EQ, EXPECT_ERRNO, EXPECT_MEMEQ, EXPECT_TRUE, test } from 'ktest';
import { _exit, close, errno, fork, getpid, getppid, itimerval, kill, memoryAt, raise, read } from 'ktest/sys';
import { setitimer, sigaction, sigaddset, sigaltstack, sigismember, signal, sigpending, sigprocmask } from 'ktest/sys';
import { sigqueue, sigset_t, sigwaitinfo, stack_t, usleep, waitUntilBlocked, write, siginfo_t } from 'ktest/sys';
import { addressOf, clone, gettid, sequence, SIGCHLD, SYS_rt_sigqueueinfo } from 'ktest/sys';
import type { SignalAction } from 'ktest/sys';
import { EINTR, EINVAL, ENOTTY, ITIMER_REAL, NSIG, PROT_READ, SA_NODEFER, SA_ONSTACK, SA_RESETHAND } from 'ktest/sys';
import { SA_SIGINFO, SECCOMP_RET_TRAP, SI_QUEUE, SI_TKILL, SI_USER, SIG_BLOCK, SIG_DFL, SIG_ERR } from 'ktest/sys';
import { SIG_IGN, SIG_UNBLOCK, SIGALRM, SIGINT, SIGKILL, SIGRTMIN, SIGSEGV, SIGSYS, SIGUSR1 } from 'ktest/sys';
import { SIGUSR2, SYS_getppid, WEXITSTATUS } from 'ktest/sys';
import { filterCall, mapPage, newPipe, setOf, statusOf } from './support';

/** Installs a handler, and returns the siginfos that it has had. */
function collect(signum: number, sa_flags = 0): siginfo_t[] {
  const seen: siginfo_t[] = [];
  ASSERT_EQ(0, sigaction(signum, { sa_sigaction: (_, info) => seen.push(info), sa_flags }, null));
  return seen;
}

/** Has a child send the signal once this process sleeps. */
function signalWhenBlocked(signum: number): void {
  const parent = getpid();
  const pid = fork();
  if (pid === 0) {
    waitUntilBlocked(parent);
    _exit(kill(parent, signum));
  }
  defer(() => statusOf(pid));
}

test('the handler has run when the call returns', () => {
  const seen = collect(SIGUSR1);
  for (const send of [() => raise(SIGUSR1), () => kill(getpid(), SIGUSR1), () => sigqueue(getpid(), SIGUSR1, 7)]) {
    const before = seen.length;
    ASSERT_EQ(0, send());
    EXPECT_EQ(before + 1, seen.length);
  }
  deepEqual(
    seen.map((info) => [info.si_code, info.si_pid]),
    [SI_TKILL, SI_USER, SI_QUEUE].map((code) => [code, getpid()]),
  );
  EXPECT_EQ(7, seen[2].si_int);
});

test('masks', () => {
  const seen = collect(SIGRTMIN);
  const pending = new sigset_t();
  ASSERT_EQ(0, sigprocmask(SIG_BLOCK, setOf(SIGRTMIN)));
  for (const value of [1, 2, 3]) sigqueue(getpid(), SIGRTMIN, value);
  ASSERT_EQ(0, sigpending(pending));
  deepEqual([seen.length, sigismember(pending, SIGRTMIN), sigismember(pending, SIGINT)], [0, 1, 0]);
  EXPECT_EQ(SIGRTMIN, sigwaitinfo(pending, null));
  ASSERT_EQ(0, sigprocmask(SIG_UNBLOCK, pending));
  deepEqual(
    seen.map((info) => info.si_int),
    [2, 3],
  );
  EXPECT_ERRNO(EINVAL, sigaddset(pending, NSIG));
});

test("sigwaitinfo reports raise as libc's does", () => {
  const info = new siginfo_t();
  ASSERT_EQ(0, sigprocmask(SIG_BLOCK, setOf(SIGUSR1)));
  for (const pointer of [info, addressOf(info)]) {
    raise(SIGUSR1);
    deepEqual([sigwaitinfo(setOf(SIGUSR1), pointer), info.si_code], [SIGUSR1, SI_USER]);
  }
});

test("libc's own signals stay out of sets and masks", () => {
  const mask = new sigset_t({ sig: [3n << 31n] });
  EXPECT_ERRNO(EINVAL, sigaddset(mask, 32));
  ASSERT_EQ(0, sigprocmask(SIG_BLOCK, mask));
  ASSERT_EQ(0, sigprocmask(SIG_BLOCK, null, mask));
  EXPECT_EQ(0, mask.sig[0]);
});

test('any number of signals wait, in order, while JavaScript runs', () => {
  const seen = collect(SIGRTMIN);
  const values = Array.from({ length: 9000 }, (_, index) => index);
  const infos = values.map((si_int) => new siginfo_t({ si_code: SI_QUEUE, si_int }));
  const pid = getpid();
  sequence(infos.map((info) => [SYS_rt_sigqueueinfo, pid, SIGRTMIN, info])).run();
  deepEqual(
    seen.map((info) => info.si_int),
    values,
  );
});

test('the child of a raw clone knows its own thread', () => {
  signal(SIGUSR1, (_signum, _info, _context, tid) => _exit(tid === gettid() ? 9 : 1));
  const pid = clone(SIGCHLD);
  if (pid === 0) raise(SIGUSR1);
  EXPECT_EQ(9, WEXITSTATUS(statusOf(pid)));
});

test('sa_mask holds while the handler runs', () => {
  const order: string[] = [];
  signal(SIGUSR2, () => order.push('second'));
  const first = () => {
    raise(SIGUSR2);
    order.push('first');
  };
  sigaction(SIGUSR1, { sa_handler: first, sa_mask: setOf(SIGUSR2) });
  raise(SIGUSR1);
  sigaction(SIGUSR1, { sa_handler: first });
  raise(SIGUSR1);
  deepEqual(order, ['first', 'second', 'second', 'first']);
});

test('EINTR, whatever the handler does to errno', () => {
  sigaction(SIGUSR1, { sa_handler: () => close(-1) });
  const [reader] = newPipe();
  signalWhenBlocked(SIGUSR1);
  EXPECT_ERRNO(EINTR, read(reader, Buffer.alloc(1)));
  raise(SIGUSR1);
  EXPECT_EQ(EINTR, errno());
});

test('with SA_RESTART the handler runs while the call still blocks', () => {
  const [reader, writer] = newPipe();
  signal(SIGUSR1, () => write(writer, 'x'));
  signalWhenBlocked(SIGUSR1);
  EXPECT_EQ(1, read(reader, Buffer.alloc(1)));
});

test('the old action can be put back', () => {
  const sa_handler = () => {};
  const old: SignalAction = {};
  EXPECT_EQ(SIG_DFL, signal(SIGUSR1, SIG_IGN));
  sigaction(SIGUSR1, { sa_handler, sa_flags: SA_NODEFER, sa_mask: setOf(SIGINT) }, old);
  EXPECT_EQ(SIG_IGN, old.sa_handler);
  sigaction(SIGUSR1, old, old);
  EXPECT_EQ(sa_handler, old.sa_handler);
  EXPECT_EQ(SA_NODEFER, Number(old.sa_flags) & (SA_NODEFER | SA_SIGINFO));
  EXPECT_MEMEQ(setOf(SIGINT), old.sa_mask as sigset_t);
  EXPECT_EQ(0, raise(SIGUSR1));
});

test('bad actions', () => {
  EXPECT_ERRNO(EINVAL, sigaction(SIGKILL, { sa_handler: () => {} }));
  EXPECT_EQ(SIG_ERR, signal(0, SIG_IGN));
  throws(() => sigaction(SIGUSR1, (() => {}) as never), /^TypeError: sigaction: act/);
  throws(() => sigaction(SIGUSR1, { handler() {} } as never), /^TypeError: sigaction: act/);
});

test('SA_RESETHAND', { signal: 'SIGUSR1' }, () => {
  const seen = collect(SIGUSR1, SA_RESETHAND);
  raise(SIGUSR1);
  ASSERT_EQ(1, seen.length);
  raise(SIGUSR1);
});

test('an alternate stack', () => {
  const stack = Buffer.alloc(1 << 17);
  ASSERT_EQ(0, sigaltstack(new stack_t({ ss_sp: stack, ss_size: stack.length }), null));
  const seen = collect(SIGUSR1, SA_ONSTACK);
  raise(SIGUSR1);
  EXPECT_EQ(1, seen.length);
  EXPECT_TRUE(stack.some(Boolean));
});

test('a signal that comes during JavaScript waits for the next call, and not in a child', () => {
  const seen = collect(SIGUSR1);
  process.kill(process.pid, 'SIGUSR1');
  const pid = fork();
  EXPECT_EQ(1, seen.length);
  if (pid > 0) statusOf(pid);
});

test('the event loop runs handlers', async () => {
  const caught = new Promise((resolve) => signal(SIGALRM, resolve));
  setitimer(ITIMER_REAL, new itimerval({ it_value: { tv_usec: 20_000 } }));
  EXPECT_EQ(SIGALRM, await caught);
});

test('a child inherits handlers', () => {
  signal(SIGUSR1, () => _exit(9));
  const pid = fork();
  if (pid === 0) for (;;) usleep(1000);
  kill(pid, SIGUSR1);
  EXPECT_EQ(9, WEXITSTATUS(statusOf(pid)));
});

test('a storm of signals beside the collector loses none', () => {
  const COUNT = 3000;
  let sum = 0;
  let count = 0;
  signal(SIGRTMIN, (_, info) => {
    sum += new Array(500).fill(info.si_int)[499];
    count++;
  });
  const parent = getpid();
  const pid = fork();
  if (pid === 0) {
    for (let value = 1; value <= COUNT; ) if (sigqueue(parent, SIGRTMIN, value) === 0) value++;
    return;
  }
  while (count < COUNT) EXPECT_EQ(parent, new Array(200).fill(getpid())[0]);
  EXPECT_EQ((COUNT * (COUNT + 1)) / 2, sum);
  statusOf(pid);
});

test('a SIGSYS handler emulates the call', () => {
  signal(SIGSYS, (_signum, _info, context) => context?.setReturnValue(-ENOTTY));
  filterCall(SYS_getppid, SECCOMP_RET_TRAP);
  EXPECT_ERRNO(ENOTTY, getppid());
});

test('a fault in JavaScript runs a handler that exits', () => {
  const address = mapPage(PROT_READ);
  const pid = fork();
  if (pid === 0) {
    signal(SIGSEGV, (_, info) => _exit(Number(info.si_addr) - address));
    memoryAt(address, 100)[42] = 1;
  }
  EXPECT_EQ(42, WEXITSTATUS(statusOf(pid)));
});

test('a fault in JavaScript kills once its handler is reset', { signal: 'SIGSEGV' }, () => {
  collect(SIGSEGV, SA_RESETHAND);
  memoryAt(mapPage(PROT_READ), 1)[0] = 1;
});
