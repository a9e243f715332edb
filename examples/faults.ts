// Accesses that a mapping does not allow, as mmap(2) and mprotect(2) describe them.

import { ASSERT_EQ, ASSERT_GE, ASSERT_NE, ASSERT_TRUE, EXPECT_EQ, EXPECT_ERRNO, fixture, testF } from 'ktest';
import { ftruncate, getpagesize, memcpy, memfd_create, memoryAt, mmap } from 'ktest/sys';
import { mprotect, pread, sigaction, tryMemcpy } from 'ktest/sys';
import { EFAULT, MAP_FAILED, MAP_SHARED, PROT_READ, PROT_WRITE, SEGV_ACCERR, SIGSEGV } from 'ktest/sys';

const SIZE = getpagesize();

const readOnly = fixture('read_only', {
  attributes: { feature: 'mm/faults' },
  setup() {
    const fd = memfd_create('page', 0);
    ASSERT_GE(fd, 0);
    ASSERT_EQ(0, ftruncate(fd, SIZE));
    const address = mmap(null, SIZE, PROT_READ, MAP_SHARED, fd, 0);
    ASSERT_NE(MAP_FAILED, address);
    return { fd, address, page: memoryAt(address, SIZE) };
  },
});

testF(readOnly, 'store', { signal: 'SIGSEGV', attributes: { description: 'A store raises SIGSEGV.' } }, ({ page }) => {
  EXPECT_EQ(0, page[0]);
  page[0] = 1;
});

testF(
  readOnly,
  'truncated',
  { signal: 'SIGBUS', attributes: { description: 'A load past the end of the file raises SIGBUS.' } },
  ({ fd, page }) => {
    ASSERT_EQ(0, ftruncate(fd, 0));
    Atomics.load(page, 0);
  },
);

testF(readOnly, 'efault', { attributes: { description: 'A store by the kernel gives EFAULT.' } }, (self) => {
  EXPECT_ERRNO(EFAULT, pread(self.fd, self.page, 1, 0));
});

testF(readOnly, 'siginfo', { attributes: { description: 'The signal says where and why.' } }, (self) => {
  const fault = tryMemcpy(self.address + 10, 'x', 1);
  ASSERT_TRUE(fault);
  EXPECT_EQ(SIGSEGV, fault.si_signo);
  EXPECT_EQ(SEGV_ACCERR, fault.si_code);
  EXPECT_EQ(self.address + 10, fault.si_addr);
});

testF(readOnly, 'retry', { attributes: { description: 'A handler can allow the store.' } }, (self) => {
  let faults = 0;
  const allow = () => {
    faults++;
    ASSERT_EQ(0, mprotect(self.address, SIZE, PROT_READ | PROT_WRITE));
  };
  ASSERT_EQ(0, sigaction(SIGSEGV, { sa_handler: allow }, null));

  memcpy(self.address, Uint8Array.of(42), 1);
  EXPECT_EQ(1, faults);
  EXPECT_EQ(42, self.page[0]);
});
