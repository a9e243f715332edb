// Forking and reaping, for the examples.

import { ASSERT_EQ, ASSERT_GE } from 'ktest';
import { __WALL, _exit, fork, waitpid } from 'ktest/sys';

/** Runs `body` in a child, and returns the child's id. A check that fails there fails the case. */
export function spawn(body: () => void): number {
  const pid = fork();
  ASSERT_GE(pid, 0);
  if (pid > 0) return pid;
  body();
  return _exit(0);
}

/** Waits for a child to end or, if it is traced, to stop. Returns its status. */
export function statusOf(pid: number): number {
  const status = new Int32Array(1);
  ASSERT_EQ(pid, waitpid(pid, status, __WALL));
  return status[0];
}
