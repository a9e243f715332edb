// PTRACE_GET_SYSCALL_INFO, as ptrace(2) describes it. The tracee is an exact sequence, so every stop is known.

import { ASSERT_EQ, ASSERT_GT, defer, EXPECT_EQ, EXPECT_MEMEQ, EXPECT_NE, fixture, skip, testF } from 'ktest';
import { kill, offsetof, ptrace, ptrace_syscall_info, resultOf, sequence, sizeof, waitpid } from 'ktest/sys';
import { AUDIT_ARCH_AARCH64, AUDIT_ARCH_X86_64, EBADF, EPERM, PTRACE_GET_SYSCALL_INFO } from 'ktest/sys';
import { PTRACE_O_TRACESYSGOOD, PTRACE_SETOPTIONS, PTRACE_SYSCALL, PTRACE_SYSCALL_INFO_ENTRY } from 'ktest/sys';
import { PTRACE_SYSCALL_INFO_EXIT, PTRACE_SYSCALL_INFO_NONE, PTRACE_TRACEME, SIGCHLD, SIGKILL } from 'ktest/sys';
import { SIGSTOP, SIGTRAP, SYS_close, SYS_getpid, SYS_gettid, SYS_kill, SYS_ptrace, WSTOPSIG } from 'ktest/sys';
import { WUNTRACED } from 'ktest/sys';
import { statusOf } from './lib/children';

/** How PTRACE_O_TRACESYSGOOD marks a stop at a system call. */
const SYSCALL_STOP = SIGTRAP | 0x80;
const ARGUMENTS = [-1n, 2n, 3n, 2n ** 40n, 2n ** 53n + 1n, 2n ** 63n - 1n];

function infoOf(pid: number): ptrace_syscall_info {
  const info = new ptrace_syscall_info();
  ASSERT_GT(ptrace(PTRACE_GET_SYSCALL_INFO, pid, sizeof(info), info), 0);
  return info;
}

function nextStop(pid: number): ptrace_syscall_info {
  ASSERT_EQ(0, ptrace(PTRACE_SYSCALL, pid, 0, 0));
  ASSERT_EQ(SYSCALL_STOP, WSTOPSIG(statusOf(pid)));
  return infoOf(pid);
}

const tracee = fixture('tracee', {
  attributes: { feature: 'ptrace/syscall_info' },
  requires: { kernel: '>=5.3' },
  setup() {
    const calls = sequence([
      [SYS_ptrace, PTRACE_TRACEME],
      [SYS_getpid],
      [SYS_kill, resultOf(1), SIGSTOP],
      [SYS_close, ...ARGUMENTS],
      [SYS_gettid],
    ]);
    const pid = calls.clone(SIGCHLD);
    ASSERT_GT(pid, 0);
    defer(() => {
      kill(pid, SIGKILL);
      statusOf(pid);
    });
    ASSERT_EQ(pid, waitpid(pid, null, WUNTRACED));
    if (calls.results[0] === -EPERM) skip('tracing is not permitted');
    ASSERT_EQ(0, ptrace(PTRACE_SETOPTIONS, pid, 0, PTRACE_O_TRACESYSGOOD));
    return { pid };
  },
});

testF(tracee, 'none', { attributes: { description: 'A signal stop is in no system call.' } }, ({ pid }) => {
  const info = infoOf(pid);
  EXPECT_EQ(PTRACE_SYSCALL_INFO_NONE, info.op);
  EXPECT_EQ(process.arch === 'x64' ? AUDIT_ARCH_X86_64 : AUDIT_ARCH_AARCH64, info.arch);
  EXPECT_NE(0, info.instruction_pointer);
});

testF(tracee, 'entry', { attributes: { description: 'An entry shows the number and arguments.' } }, ({ pid }) => {
  const { op, entry } = nextStop(pid);
  ASSERT_EQ(PTRACE_SYSCALL_INFO_ENTRY, op);
  EXPECT_EQ(SYS_close, entry.nr);
  EXPECT_MEMEQ(BigInt64Array.from(ARGUMENTS), entry.args);
});

testF(tracee, 'exit', { attributes: { description: 'An exit shows the result or the error.' } }, ({ pid }) => {
  for (const result of [-EBADF, pid]) {
    nextStop(pid);
    const { op, exit } = nextStop(pid);
    ASSERT_EQ(PTRACE_SYSCALL_INFO_EXIT, op);
    EXPECT_EQ(result, exit.rval);
    EXPECT_EQ(result < 0 ? 1 : 0, exit.is_error);
  }
});

testF(tracee, 'short_buffer', { attributes: { description: 'It returns the size that it needs.' } }, ({ pid }) => {
  const info = new ptrace_syscall_info();
  EXPECT_EQ(offsetof(ptrace_syscall_info, 'entry'), ptrace(PTRACE_GET_SYSCALL_INFO, pid, 1, info));
  EXPECT_EQ(0, info.arch);
});
