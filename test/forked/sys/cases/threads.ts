// Threads and checkpoints.

import { deepEqual, throws } from 'node:assert/strict';
import { promises, readdirSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { ASSERT_EQ, currentTest, EXPECT_EQ, EXPECT_ERRNO, EXPECT_NE, EXPECT_STREQ, skip, test } from 'ktest';
import { chdir, checkpoint, close, errno, fork, futex, getpid, getppid, gettid, getuid, pause } from 'ktest/sys';
import { raise, read, rlimit, sched_yield, setrlimit, setuid, sigaction, signal, tgkill, thread } from 'ktest/sys';
import { timespec, waitUntilBlocked, type Checkpoint } from 'ktest/sys';
import { chroot, condition, lastingThread, mount, mutex, type Condition, type Mutex } from 'ktest/sys';
import { EBADF, EINTR, FUTEX_WAIT_PRIVATE, FUTEX_WAKE_PRIVATE, RLIMIT_NOFILE } from 'ktest/sys';
import { SECCOMP_RET_KILL_THREAD, SIGUSR1, SYS_getppid } from 'ktest/sys';
import { kill, memoryAt, PROT_READ, PROT_WRITE, SIG_BLOCK, SIGRTMIN, sigprocmask, usleep } from 'ktest/sys';
import { __WALL, ptrace, PTRACE_TRACEME, waitpid } from 'ktest/sys';
import { filterCall, mapPage, newPipe, setOf, statusOf, tidInThread } from './support';

const ANSWER = 42;
const twice = (value: number) => value * 2;

test('a thread is a task of this process, and gone after join', () => {
  const started = thread(() => [getpid(), gettid()]);
  deepEqual(started.join(), [getpid(), started.tid]);
  deepEqual(readdirSync('/proc/self/task'), [String(getpid())]);
  throws(() => started.join(), /is joined/);
});

test('it sees imports, constants and helpers', () => {
  const describe = async (extra: { n: bigint }) => {
    const { sep } = await import('node:path');
    return [twice(ANSWER), basename(import.meta.url), sep, extra, currentTest()?.name];
  };
  deepEqual(thread(describe, { n: 1n }).join(), [84, 'threads.ts', '/', { n: 1n }, currentTest()?.name]);
  EXPECT_NE(gettid(), tidInThread());
  EXPECT_NE(gettid(), thread(tidInThread).join());
});

test('it prints', () => thread(() => console.log('from a thread')).join());

test('it blocks on shared memory', () => {
  const shared = { word: new Int32Array(1), text: [Buffer.alloc(2)], none: new Uint8Array(0) };
  const waiter = thread(({ word, text }) => {
    text[0].write('hi');
    return futex(word, FUTEX_WAIT_PRIVATE, 0);
  }, shared);
  while (futex(shared.word, FUTEX_WAKE_PRIVATE, 1) === 0) sched_yield();
  EXPECT_EQ(0, waiter.join());
  EXPECT_STREQ('hi', String(shared.text[0]));
});

test('each thread has its own errno, and all share a folder', () => {
  process.cwd();
  close(-1);
  thread(() => chdir('/usr') + chdir('/nowhere')).join();
  deepEqual([errno(), process.cwd()], [EBADF, '/usr']);
});

test('checkpoints order threads and processes', () => {
  const [ping, pong] = [checkpoint(), checkpoint()];
  function answer(ping: Checkpoint, pong: Checkpoint) {
    for (let round = 0; round < 200; round++) {
      ping.wait();
      pong.wake();
    }
  }
  const pid = fork();
  if (pid === 0) return answer(ping, pong);
  const other = thread(answer, ping, pong);
  for (let round = 0; round < 200; round++) {
    ping.wake(2);
    pong.wait();
    pong.wait();
  }
  other.join();
  EXPECT_EQ(0, statusOf(pid));
});

test('a signal interrupts a thread, and runs the handler where it was installed', () => {
  let caught = 0;
  sigaction(SIGUSR1, { sa_handler: () => caught++ });
  const ready = checkpoint();
  const reader = thread(
    (fd, ready) => {
      ready.wake();
      EXPECT_ERRNO(EINTR, read(fd, Buffer.alloc(1)));
    },
    newPipe()[0],
    ready,
  );
  ready.wait();
  waitUntilBlocked(reader.tid);
  tgkill(getpid(), reader.tid, SIGUSR1);
  reader.join();
  EXPECT_EQ(1, caught);
});

test('a thread has handlers of its own', () => {
  const catchOne = () => {
    let caught = 0;
    signal(SIGUSR1, () => caught++);
    raise(SIGUSR1);
    return caught;
  };
  EXPECT_EQ(1, thread(catchOne).join());
});

test('a thread that seccomp kills', () => {
  const doomed = thread(() => {
    filterCall(SYS_getppid, SECCOMP_RET_KILL_THREAD);
    return getppid();
  });
  EXPECT_EQ(undefined, doomed.join({ mayDie: true }));
});

test('a traced thread is joined before its tracer reaps it', () => {
  const joined = checkpoint();
  const pid = fork();
  if (pid === 0) {
    EXPECT_EQ(0, thread(() => ptrace(PTRACE_TRACEME, 0, null, null)).join());
    return joined.wake();
  }
  joined.wait();
  EXPECT_NE(pid, waitpid(-1, null, __WALL));
  EXPECT_EQ(0, statusOf(pid));
});

test('a thread sees every export of ktest/sys as this one does', () => {
  const describeExports = async () =>
    Object.entries(await import('ktest/sys')).map(([name, value]) =>
      Object(value) === value ? `${name} ${typeof value} ${Reflect.get(value as object, 'size')}` : [name, value],
    );
  const inThread = thread(describeExports).join();
  return describeExports().then((here) => deepEqual(inThread, here));
});

test('a detached thread does not hold the case up', () => {
  const parked = thread(() => pause());
  parked.detach();
  waitUntilBlocked(parked.tid);
});

test('forks beside threads, and of them', async () => {
  const forkAndReap = () => {
    const pid = fork();
    return pid && statusOf(pid);
  };
  EXPECT_EQ(0, thread(forkAndReap).join());
  const pid = fork();
  await promises.stat('/');
  await new Promise((resolve) => setTimeout(resolve));
  EXPECT_NE(gettid(), tidInThread());
  if (pid > 0) EXPECT_EQ(0, statusOf(pid));
});

test('setuid changes every thread', () => {
  if (getuid() !== 0) skip('needs root');
  const changed = checkpoint();
  const other = thread((changed) => {
    changed.wait();
    return getuid();
  }, changed);
  ASSERT_EQ(0, setuid(1));
  changed.wake();
  EXPECT_EQ(1, other.join());
});

test('a mount hides ktest and the test', { namespaces: ['mount'] }, () => {
  for (const folder of [dirname(require.resolve('ktest')), import.meta.dirname])
    ASSERT_EQ(0, mount('none', folder, 'tmpfs', 0, null));
  EXPECT_NE(gettid(), thread(() => tidInThread()).join());
});

test('a chroot hides everything', { namespaces: ['mount'], tmpdir: true }, () => {
  ASSERT_EQ(0, chroot(currentTest()?.tmpdir as string) || chdir('/'));
  EXPECT_EQ(84, thread(() => twice(ANSWER)).join());
});

test('a lasting thread runs functions in turn', async () => {
  const other = lastingThread();
  const order = new Int32Array(1);
  const calls = [1, 2, 3].map((digit) =>
    other.start((order, digit) => (order[0] = order[0] * 10 + digit), order, digit),
  );
  deepEqual([calls[2].join(), calls[0].join(), calls[1].join()], [123, 1, 12]);
  throws(() => calls[0].join(), /is joined/);
  for (let round = 0; round < 500; round++)
    ASSERT_EQ(
      other.tid + round,
      other.run((n) => gettid() + n, round),
    );
  EXPECT_EQ(
    2,
    other.run(() => new Promise<number>((resolve) => setTimeout(resolve, 1, 2))),
  );
  const { answerOf } = await import('./late');
  EXPECT_EQ(7, other.run(answerOf));
  const last = other.start(twice, 4);
  other.join();
  EXPECT_EQ(8, last.join());
  deepEqual(readdirSync('/proc/self/task'), [String(getpid())]);
  throws(() => other.run(() => {}), /is joined/);
});

test('an idle lasting thread does not hold the case up', () => void lastingThread());

test('a lasting thread that seccomp kills', () => {
  const other = lastingThread();
  other.run(() => filterCall(SYS_getppid, SECCOMP_RET_KILL_THREAD));
  EXPECT_EQ(undefined, other.start(() => getppid()).join({ mayDie: true }));
  throws(() => other.run(() => {}), /dead/);
});

test('a mutex excludes threads and processes', () => {
  const [lock, total] = [mutex(), new Int32Array(memoryAt(mapPage(PROT_READ | PROT_WRITE), 4).buffer)];
  function count(lock: Mutex, total: Int32Array) {
    for (let round = 0; round < 100; round++) {
      lock.lock();
      const before = total[0];
      usleep(10);
      total[0] = before + 1;
      lock.unlock();
    }
  }
  lock.lock();
  const pid = fork();
  if (pid === 0) return count(lock, total);
  const other = thread(count, lock, total);
  EXPECT_EQ(false, lock.tryLock());
  lock.unlock();
  count(lock, total);
  other.join();
  deepEqual([statusOf(pid), total[0]], [0, 300]);
  throws(() => lock.unlock(), /not locked/);
});

test('a condition hands turns over', () => {
  const [lock, changed, turn] = [mutex(), condition(), new Int32Array(1)];
  function play(side: number, lock: Mutex, changed: Condition, turn: Int32Array) {
    lock.lock();
    for (let round = 0; round < 100; round++) {
      while (turn[0] % 2 !== side) changed.wait(lock);
      turn[0]++;
      side ? changed.signal() : changed.broadcast();
    }
    lock.unlock();
  }
  const other = thread(play, 1, lock, changed, turn);
  play(0, lock, changed, turn);
  other.join();
  EXPECT_EQ(200, turn[0]);
  lock.lock();
  deepEqual([changed.wait(lock, 0.03), lock.tryLock()], [false, false]);
});

test('a handler learns which thread took the signal', () => {
  const takers: number[] = [];
  signal(SIGUSR1, (_signum, _info, _context, tid) => takers.push(tid));
  const other = lastingThread();
  raise(SIGUSR1);
  other.run(() => raise(SIGUSR1));
  ASSERT_EQ(0, sigprocmask(SIG_BLOCK, setOf(SIGUSR1)));
  kill(getpid(), SIGUSR1);
  other.join();
  deepEqual(takers, [gettid(), other.tid, other.tid]);
});

test('a flood of signals to several threads loses none', () => {
  const EACH = 6000;
  const taken = new Map<number, number>();
  signal(SIGRTMIN, (_signum, _info, _context, tid) => taken.set(tid, (taken.get(tid) ?? 0) + 1));
  const [go, done] = [checkpoint(), new Int32Array(1)];
  const flood = (go: Checkpoint, done: Int32Array, count: number) => {
    go.wait();
    for (let sent = 0; sent < count; ) if (raise(SIGRTMIN) === 0) sent++;
    Atomics.add(done, 0, 1);
  };
  const senders = [1, 2, 3].map(() => thread(flood, go, done, EACH));
  go.wake(senders.length);
  // No handler runs meanwhile.
  while (Atomics.load(done, 0) < senders.length) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5);
  for (const sender of senders) sender.join();
  deepEqual(taken, new Map(senders.map(({ tid }) => [tid, EACH])));
});

test('threads that never stop raising signals let the handling thread go on', () => {
  let caught = 0;
  signal(SIGUSR1, () => caught++);
  const stop = new Int32Array(1);
  const flood = (stop: Int32Array) => {
    let sent = 0;
    for (; !Atomics.load(stop, 0); sent++) raise(SIGUSR1);
    return sent;
  };
  const senders = [lastingThread(), lastingThread()].map((other) => other.start(flood, stop));
  while (caught < 5000) sched_yield();
  Atomics.store(stop, 0, 1);
  const sent = senders[0].join() + senders[1].join();
  EXPECT_EQ(sent, caught);
});

test('what cannot go to a thread', () => {
  throws(() => thread(getpid), /^TypeError: thread: fn must be written in a test file/);
  throws(() => thread(() => {}, ...([new timespec()] as unknown as [])), /bytesOf/);
  ASSERT_EQ(0, setrlimit(RLIMIT_NOFILE, new rlimit()));
  throws(() => thread(() => {}), /start threads first/);
});
