// What the suites here share.

import { ASSERT_EQ, ASSERT_NE } from 'ktest';
import { getpagesize, gettid, mmap, offsetof, pipe, prctl, seccomp, seccomp_data, sigaddset } from 'ktest/sys';
import { sigset_t, sock_filter, sock_fprog, thread, waitpid } from 'ktest/sys';
import { __WALL, BPF_ABS, BPF_JEQ, BPF_JMP, BPF_JUMP, BPF_K, BPF_LD, BPF_RET, BPF_STMT } from 'ktest/sys';
import { BPF_W, MAP_ANONYMOUS, MAP_FAILED, MAP_SHARED, PR_SET_NO_NEW_PRIVS, SECCOMP_RET_ALLOW } from 'ktest/sys';
import { SECCOMP_SET_MODE_FILTER } from 'ktest/sys';

export function newPipe(): [reader: number, writer: number] {
  const fds = new Int32Array(2);
  ASSERT_EQ(0, pipe(fds));
  return [fds[0], fds[1]];
}

export function statusOf(pid: number): number {
  const status = new Int32Array(1);
  ASSERT_EQ(pid, waitpid(pid, status, __WALL));
  return status[0];
}

export function mapPage(prot: number): number {
  const address = mmap(null, getpagesize(), prot, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  ASSERT_NE(MAP_FAILED, address);
  return address;
}

export function setOf(...signals: number[]): sigset_t {
  const set = new sigset_t();
  for (const each of signals) ASSERT_EQ(0, sigaddset(set, each));
  return set;
}

/** A seccomp program that gives `action` for one call. */
export function filterOf(number: number, action: number): sock_fprog {
  const filter = sock_filter.array([
    BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(seccomp_data, 'nr')),
    BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, number, 0, 1),
    BPF_STMT(BPF_RET | BPF_K, action),
    BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
  ]);
  return new sock_fprog({ len: filter.length, filter });
}

export function filterCall(number: number, action: number): void {
  ASSERT_EQ(0, prctl(PR_SET_NO_NEW_PRIVS, 1));
  ASSERT_EQ(0, seccomp(SECCOMP_SET_MODE_FILTER, 0, filterOf(number, action)));
}

export function tidInThread(): number {
  return thread(() => gettid()).join();
}
