// Exact sequences.

import { deepEqual, throws } from 'node:assert/strict';
import { EXPECT_EQ, EXPECT_ERRNO, EXPECT_STREQ, test } from 'ktest';
import { fork, futex, getpid, resultOf, sequence, signal, write } from 'ktest/sys';
import { CLONE_CHILD_CLEARTID, CLONE_SIGHAND, CLONE_THREAD, CLONE_VFORK, CLONE_VM, EBADF, EINVAL } from 'ktest/sys';
import { FUTEX_WAIT, PR_SET_SECCOMP, SECCOMP_MODE_STRICT, SEEK_SET, SIGCHLD, SIGKILL, SIGUSR1 } from 'ktest/sys';
import { SYS_clone, SYS_close, SYS_getpid, SYS_gettid, SYS_kill, SYS_lseek, SYS_memfd_create } from 'ktest/sys';
import { SYS_prctl, SYS_pread64, SYS_read, SYS_write, WTERMSIG } from 'ktest/sys';
import { newPipe, statusOf } from './support';

test('results, errors and references', () => {
  const seen = Buffer.alloc(2);
  const calls = sequence([
    [SYS_memfd_create, 'file', 0],
    [SYS_write, resultOf(0), 'hi', 2],
    [SYS_close, -1],
    [SYS_pread64, resultOf(0), seen, resultOf(1), 0],
    [SYS_lseek, resultOf(0), 2n ** 60n + 1n, SEEK_SET],
  ]);
  deepEqual(calls.results, []);
  deepEqual(calls.run().slice(1), [2, -EBADF, 2, 2n ** 60n + 1n]);
  EXPECT_STREQ('hi', String(seen));
});

test('a parent sees how far a killed child came', () => {
  const calls = sequence([[SYS_prctl, PR_SET_SECCOMP, SECCOMP_MODE_STRICT], [SYS_write, -1, '', 0], [SYS_getpid]]);
  const pid = fork();
  if (pid === 0) calls.run();
  EXPECT_EQ(SIGKILL, WTERMSIG(statusOf(pid)));
  deepEqual(calls.results, [0, -EBADF]);
});

for (const [name, flags, expected] of [
  ['in this memory', CLONE_VM, 'x'],
  ['in a copy', 0, '\0'],
  ['that holds the parent', CLONE_VM | CLONE_VFORK, 'x'],
] as const) {
  test(`a child ${name}`, () => {
    const [reader, writer] = newPipe();
    write(writer, 'x');
    const seen = Buffer.alloc(1);
    const calls = sequence([[SYS_getpid], [SYS_read, reader, seen, 1]]);
    const pid = calls.clone(flags | SIGCHLD);
    EXPECT_EQ(0, statusOf(pid));
    deepEqual([calls.results, String(seen)], [[pid, 1], expected]);
  });
}

test('a thread, and its ids', () => {
  const tid = Int32Array.of(-1);
  const calls = sequence([[SYS_getpid], [SYS_gettid]]);
  const flags = CLONE_VM | CLONE_SIGHAND | CLONE_THREAD | CLONE_CHILD_CLEARTID;
  const child = calls.clone(flags, null, tid);
  while (Atomics.load(tid, 0) !== 0) futex(tid, FUTEX_WAIT, -1);
  deepEqual(calls.results, [getpid(), child]);
  EXPECT_ERRNO(EINVAL, calls.clone(CLONE_THREAD));
});

test('handlers wait for the end', () => {
  const calls = sequence([[SYS_kill, getpid(), SIGUSR1], [SYS_getpid]]);
  let returned = 0;
  signal(SIGUSR1, () => (returned = calls.results.length));
  calls.run();
  EXPECT_EQ(2, returned);
});

test('bad steps', () => {
  throws(() => sequence([[SYS_close, resultOf(0)]]), /an earlier step/);
  throws(() => sequence([[SYS_clone, SIGCHLD]]), /clone\(flags\)/);
  throws(() => sequence([SYS_getpid as never]), /step 0 must be an array/);
});
