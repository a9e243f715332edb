// Calls that make descriptors, with each of their allocations failing in turn: they fail cleanly and leak nothing.

import { readdirSync } from 'node:fs';
import { ASSERT_EQ, EXPECT_EQ, EXPECT_TRUE, fixture, log, testF, variant } from 'ktest';
import { close, errnoName, injectFaults, open, pipe2, socket, socketpair } from 'ktest/sys';
import { AF_UNIX, EFAULT, ENFILE, ENOBUFS, ENOMEM, O_RDONLY, SOCK_DGRAM, SOCK_STREAM } from 'ktest/sys';

/** Each makes its call, and returns the descriptors that it gave, or none if it failed. */
type Make = () => number[];

const one = (fd: number) => (fd < 0 ? [] : [fd]);

function two(call: (fds: Int32Array) => number): number[] {
  const fds = Int32Array.of(-1, -1);
  return call(fds) < 0 ? [] : [...fds];
}

const descriptors = fixture('descriptors', {
  attributes: { feature: 'fs/error-paths' },
  requires: {
    root: true,
    kconfig: ['CONFIG_FAULT_INJECTION', 'CONFIG_FAULT_INJECTION_DEBUG_FS', 'CONFIG_FAILSLAB', 'CONFIG_FAIL_PAGE_ALLOC'],
  },
  setup: ({ make }: { make: Make }) => ({ make }),
});

variant(descriptors, 'open', { make: () => one(open('/dev/null', O_RDONLY)) });
variant(descriptors, 'pipe2', { make: () => two((fds) => pipe2(fds, 0)) });
variant(descriptors, 'socket', { make: () => one(socket(AF_UNIX, SOCK_DGRAM, 0)) });
variant(descriptors, 'socketpair', { make: () => two((fds) => socketpair(AF_UNIX, SOCK_STREAM, 0, fds)) });

/** A number that the kernel reserved and never gave back is in no list, but later descriptors skip it. */
function nextDescriptors(): number[] {
  const fds = [0, 1, 2].map(() => open('/dev/null', O_RDONLY));
  for (const fd of fds) ASSERT_EQ(0, close(fd));
  return fds;
}

const state = () => `open: ${readdirSync('/proc/self/fd')}; next: ${nextDescriptors()}`;

testF(
  descriptors,
  'none_leaks',
  { attributes: { description: 'A call whose allocation fails says so, and leaves no descriptor behind.' } },
  ({ make }) => {
    const before = state();
    const outcomes = injectFaults(make, ({ injected, result, errno }) => {
      // The kernel may get by without some allocations. A page that cannot be had shows as EFAULT.
      if (result.length === 0) {
        EXPECT_TRUE(injected);
        EXPECT_TRUE([ENOMEM, ENFILE, ENOBUFS, EFAULT].includes(errno), errnoName(errno));
      }
      for (const fd of result) EXPECT_EQ(0, close(fd));
      ASSERT_EQ(before, state());
    });
    log(outcomes.map(({ errno }) => (errno ? errnoName(errno) : 'ok')).join(' '));
    EXPECT_TRUE(outcomes.some(({ result }) => result.length === 0));
  },
);
