// Threads and checkpoints.

import { deepEqual, throws } from 'node:assert/strict';
import { promises, readdirSync } from 'node:fs';
import { basename } from 'node:path';
import { ASSERT_EQ, currentTest, EXPECT_EQ, EXPECT_ERRNO, EXPECT_NE, EXPECT_STREQ, skip, test } from 'ktest';
import { chdir, checkpoint, close, errno, fork, futex, getpid, getppid, gettid, getuid, pause } from 'ktest/sys';
import { raise, read, rlimit, sched_yield, setrlimit, setuid, sigaction, signal, tgkill, thread } from 'ktest/sys';
import { timespec, waitUntilBlocked, type Checkpoint } from 'ktest/sys';
import { EBADF, EINTR, FUTEX_WAIT_PRIVATE, FUTEX_WAKE_PRIVATE, RLIMIT_NOFILE } from 'ktest/sys';
import { SECCOMP_RET_KILL_THREAD, SIGUSR1, SYS_getppid } from 'ktest/sys';
import { filterCall, newPipe, statusOf, tidInThread } from './support';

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

test('what cannot go to a thread', () => {
  throws(() => thread(getpid), /^TypeError: thread: fn must be written in a test file/);
  throws(() => thread(() => {}, ...([new timespec()] as unknown as [])), /bytesOf/);
  ASSERT_EQ(0, setrlimit(RLIMIT_NOFILE, new rlimit()));
  throws(() => thread(() => {}), /start threads first/);
});
