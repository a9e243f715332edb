// Memory-deny-write-execute, as PR_SET_MDWE(2const) describes it. V8's compiler cannot work under it, so each
// case makes its calls in a child that runs no JavaScript.

import { ASSERT_EQ, ASSERT_GT, EXPECT_EQ, EXPECT_GT, fixture, testF } from 'ktest';
import { getpagesize, resultOf, sequence, type SequenceStep } from 'ktest/sys';
import { EACCES, EPERM, MAP_ANONYMOUS, MAP_PRIVATE, PR_GET_MDWE, PR_MDWE_REFUSE_EXEC_GAIN } from 'ktest/sys';
import { PR_SET_MDWE, PROT_EXEC, PROT_READ, PROT_WRITE, SIGCHLD, SYS_mmap, SYS_mprotect, SYS_prctl } from 'ktest/sys';
import { statusOf } from './lib/children';

const SIZE = getpagesize();
const DENY: SequenceStep = [SYS_prctl, PR_SET_MDWE, PR_MDWE_REFUSE_EXEC_GAIN];

const map = (prot: number): SequenceStep => [SYS_mmap, null, SIZE, prot, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0];

/** Each result is what the kernel returned: minus the error number on failure. */
function resultsInChild(...steps: SequenceStep[]) {
  const calls = sequence(steps);
  const pid = calls.clone(SIGCHLD);
  ASSERT_GT(pid, 0);
  ASSERT_EQ(0, statusOf(pid));
  return calls.results;
}

const mdwe = fixture('mdwe', { attributes: { feature: 'mm/mdwe' }, requires: { kernel: '>=6.3' } });

testF(mdwe, 'write_and_execute', { attributes: { description: 'No new mapping may have both.' } }, () => {
  const both = map(PROT_WRITE | PROT_EXEC);
  const [before, denied, after, executable] = resultsInChild(both, DENY, both, map(PROT_READ | PROT_EXEC));
  EXPECT_GT(before, 0);
  EXPECT_EQ(0, denied);
  EXPECT_EQ(-EACCES, after);
  EXPECT_GT(executable, 0);
});

testF(mdwe, 'gain', { attributes: { description: 'A mapping cannot become executable.' } }, () => {
  const protect = (prot: number): SequenceStep => [SYS_mprotect, resultOf(0), SIZE, prot];
  const [, , gained, kept] = resultsInChild(map(PROT_WRITE), DENY, protect(PROT_EXEC), protect(PROT_READ));
  EXPECT_EQ(-EACCES, gained);
  EXPECT_EQ(0, kept);
});

testF(mdwe, 'permanent', { attributes: { description: 'Once set, it cannot be cleared.' } }, () => {
  const [, cleared, state] = resultsInChild(DENY, [SYS_prctl, PR_SET_MDWE, 0], [SYS_prctl, PR_GET_MDWE]);
  EXPECT_EQ(-EPERM, cleared);
  EXPECT_EQ(PR_MDWE_REFUSE_EXEC_GAIN, state);
});
