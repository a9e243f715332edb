// Syscall user dispatch, as PR_SET_SYSCALL_USER_DISPATCH(2const) describes it. The runtime's own calls would be
// dispatched too, so each case makes its calls in a child that runs no JavaScript.

import { readFileSync } from 'node:fs';
import { fixture, testF } from 'ktest';
import { ASSERT_EQ, ASSERT_GT, ASSERT_TRUE, EXPECT_EQ, EXPECT_ERRNO } from 'ktest';
import { EXPECT_MEMEQ, EXPECT_STREQ, EXPECT_TRUE } from 'ktest';
import { memfd_create, prctl, sequence, sigaction, write, type siginfo_t, type SequenceStep } from 'ktest/sys';
import { CLONE_VM, EINVAL, PR_SET_SYSCALL_USER_DISPATCH, PR_SYS_DISPATCH_OFF, PR_SYS_DISPATCH_ON } from 'ktest/sys';
import { SA_SIGINFO, SIGCHLD, SIGSYS, SYS_getpid, SYS_getrandom, SYS_prctl, SYS_pread64 } from 'ktest/sys';
import { SYS_USER_DISPATCH, SYSCALL_DISPATCH_FILTER_ALLOW, SYSCALL_DISPATCH_FILTER_BLOCK } from 'ktest/sys';
import { ULONG_MAX, WIFEXITED, WTERMSIG } from 'ktest/sys';
import { statusOf } from './lib/children';

/** Where libc's code lies. A signal handler returns by a call from there. */
function libcRegion(): [start: bigint, length: bigint] {
  const line = /^(\w+)-(\w+) r-xp .*\/(?:libc[.-]|ld-musl)/m.exec(readFileSync('/proc/self/maps', 'utf8'));
  ASSERT_TRUE(line);
  const [start, end] = [BigInt(`0x${line[1]}`), BigInt(`0x${line[2]}`)];
  return [start, end - start];
}

const dispatch = fixture('dispatch', {
  attributes: { feature: 'entry/user-dispatch' },
  requires: { kernel: '>=5.11', arch: ['x86_64'] },
  setup() {
    const selector = Uint8Array.of(SYSCALL_DISPATCH_FILTER_ALLOW);
    const file = memfd_create('selector', 0);
    ASSERT_EQ(1, write(file, Uint8Array.of(SYSCALL_DISPATCH_FILTER_BLOCK)));
    const turnOn: SequenceStep = [
      SYS_prctl,
      PR_SET_SYSCALL_USER_DISPATCH,
      PR_SYS_DISPATCH_ON,
      ...libcRegion(),
      selector,
    ];
    const turnOff: SequenceStep = [SYS_prctl, PR_SET_SYSCALL_USER_DISPATCH, PR_SYS_DISPATCH_OFF];
    // A sequence stores a byte by reading it from a file.
    const block: SequenceStep = [SYS_pread64, file, selector, 1, 0];
    return { selector, turnOn, turnOff, block };
  },
});

testF(dispatch, 'selector', { attributes: { description: 'Calls pass until the selector blocks.' } }, (self) => {
  const calls = sequence([self.turnOn, [SYS_getpid], self.block, [SYS_getpid]]);
  const pid = calls.clone(SIGCHLD);
  EXPECT_EQ(SIGSYS, WTERMSIG(statusOf(pid)));
  EXPECT_STREQ(`0,${pid},1`, calls.results.join());
});

testF(dispatch, 'handler', { attributes: { description: 'A handler gets the call in its place.' } }, (self) => {
  const seen: siginfo_t[] = [];
  ASSERT_EQ(0, sigaction(SIGSYS, { sa_sigaction: (_signum, info) => seen.push(info), sa_flags: SA_SIGINFO }, null));
  const witness = Buffer.alloc(16);

  // With CLONE_VM, the signals that the child catches are handed to the handler here.
  const pid = sequence([self.turnOn, self.block, [SYS_getrandom, witness, 16, 0]]).clone(CLONE_VM | SIGCHLD);
  EXPECT_TRUE(WIFEXITED(statusOf(pid)));
  ASSERT_GT(seen.length, 0);
  EXPECT_EQ(SYS_USER_DISPATCH, seen[0].si_code);
  EXPECT_EQ(SYS_getrandom, seen[0].si_syscall);
  EXPECT_MEMEQ(Buffer.alloc(16), witness);
});

testF(dispatch, 'off', { attributes: { description: 'Once it is off, the selector has no say.' } }, (self) => {
  const calls = sequence([self.turnOn, self.turnOff, self.block, [SYS_getpid]]);
  const pid = calls.clone(SIGCHLD);
  EXPECT_EQ(0, statusOf(pid));
  EXPECT_STREQ(`0,0,1,${pid}`, calls.results.join());
});

testF(dispatch, 'bad_arguments', { attributes: { description: 'It refuses what makes no sense.' } }, (self) => {
  EXPECT_ERRNO(EINVAL, prctl(PR_SET_SYSCALL_USER_DISPATCH, -1));
  EXPECT_ERRNO(EINVAL, prctl(PR_SET_SYSCALL_USER_DISPATCH, PR_SYS_DISPATCH_OFF, 0, 0, self.selector));
  EXPECT_ERRNO(EINVAL, prctl(PR_SET_SYSCALL_USER_DISPATCH, PR_SYS_DISPATCH_ON, ULONG_MAX, 2, self.selector));
});
