// close_range(2), in a child that shares its parent's table of descriptors.

import { ASSERT_EQ, ASSERT_GE, EXPECT_EQ, EXPECT_ERRNO, EXPECT_STREQ, fixture, skip, testF } from 'ktest';
import { _exit, clone_args, clone3, close_range, dup2, errno, fcntl, open } from 'ktest/sys';
import { CLONE_FILES, CLOSE_RANGE_CLOEXEC, CLOSE_RANGE_UNSHARE, EINVAL, ENOSYS } from 'ktest/sys';
import { F_GETFD, FD_CLOEXEC, O_RDONLY, SIGCHLD, UINT_MAX } from 'ktest/sys';
import { statusOf } from './lib/children';

/** Well above the runtime's own descriptors. */
const FIRST = 200;
const FDS = [FIRST, FIRST + 1, FIRST + 2, FIRST + 3];

/** A letter for each of `FDS`: open, close-on-exec or closed. */
function states(): string {
  const flags = FDS.map((fd) => fcntl(fd, F_GETFD));
  return flags.map((each) => (each < 0 ? '-' : each & FD_CLOEXEC ? 'x' : 'o')).join('');
}

function inSharingChild(body: () => void): void {
  const pid = clone3(new clone_args({ flags: CLONE_FILES, exit_signal: SIGCHLD }));
  ASSERT_GE(pid, 0, () => {
    if (errno() === ENOSYS) skip('clone3 is filtered out');
  });
  if (pid === 0) {
    body();
    _exit(0);
  }
  EXPECT_EQ(0, statusOf(pid));
}

const table = fixture('shared_table', {
  attributes: { feature: 'fs/close_range' },
  requires: { kernel: '>=5.11' },
  setup() {
    const file = open('/dev/null', O_RDONLY);
    for (const fd of FDS) ASSERT_EQ(fd, dup2(file, fd));
  },
});

testF(table, 'closes', { attributes: { description: 'The range closes for every sharer.' } }, () => {
  inSharingChild(() => EXPECT_EQ(0, close_range(FIRST + 1, FIRST + 2, 0)));
  EXPECT_STREQ('o--o', states());
});

testF(table, 'unshare', { attributes: { description: 'CLOSE_RANGE_UNSHARE closes in a copy.' } }, () => {
  inSharingChild(() => {
    EXPECT_EQ(0, close_range(FIRST + 1, UINT_MAX, CLOSE_RANGE_UNSHARE));
    EXPECT_STREQ('o---', states());
  });
  EXPECT_STREQ('oooo', states());
});

testF(table, 'cloexec', { attributes: { description: 'CLOSE_RANGE_CLOEXEC only marks the range.' } }, () => {
  inSharingChild(() => EXPECT_EQ(0, close_range(FIRST + 2, UINT_MAX, CLOSE_RANGE_CLOEXEC)));
  EXPECT_STREQ('ooxx', states());
});

testF(table, 'invalid', { attributes: { description: 'A bad request closes nothing.' } }, () => {
  EXPECT_ERRNO(EINVAL, close_range(FIRST + 1, FIRST, 0));
  EXPECT_ERRNO(EINVAL, close_range(FIRST, FIRST + 1, ~0));
  EXPECT_STREQ('oooo', states());
});
