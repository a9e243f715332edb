// File seals, as memfd_create(2) and fcntl(2) describe them.

import { ASSERT_EQ, ASSERT_GE, ASSERT_NE, EXPECT_EQ, EXPECT_ERRNO, fixture, testF } from 'ktest';
import { fcntl, ftruncate, getpagesize, memfd_create, memoryAt, mmap, munmap, pread, pwrite } from 'ktest/sys';
import { EBUSY, EPERM, F_ADD_SEALS, F_GET_SEALS, F_SEAL_FUTURE_WRITE, F_SEAL_GROW } from 'ktest/sys';
import { F_SEAL_SEAL, F_SEAL_SHRINK, F_SEAL_WRITE, MAP_FAILED, MAP_SHARED, MFD_ALLOW_SEALING } from 'ktest/sys';
import { PROT_READ, PROT_WRITE } from 'ktest/sys';

const SIZE = getpagesize();

const mapWritable = (fd: number) => mmap(null, SIZE, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);

const memfd = fixture('memfd', {
  attributes: { feature: 'mm/memfd' },
  setup() {
    const fd = memfd_create('sealed', MFD_ALLOW_SEALING);
    ASSERT_GE(fd, 0);
    ASSERT_EQ(0, ftruncate(fd, SIZE));
    return { fd };
  },
});

testF(memfd, 'shrink', { attributes: { description: 'F_SEAL_SHRINK lets it grow only.' } }, ({ fd }) => {
  ASSERT_EQ(0, fcntl(fd, F_ADD_SEALS, F_SEAL_SHRINK));
  EXPECT_ERRNO(EPERM, ftruncate(fd, SIZE - 1));
  EXPECT_EQ(0, ftruncate(fd, SIZE + 1));
});

testF(memfd, 'grow', { attributes: { description: 'F_SEAL_GROW lets it shrink only.' } }, ({ fd }) => {
  ASSERT_EQ(0, fcntl(fd, F_ADD_SEALS, F_SEAL_GROW));
  EXPECT_ERRNO(EPERM, ftruncate(fd, SIZE + 1));
  EXPECT_ERRNO(EPERM, pwrite(fd, 'x', 1, SIZE));
  EXPECT_EQ(0, ftruncate(fd, SIZE - 1));
});

testF(memfd, 'write', { attributes: { description: 'F_SEAL_WRITE needs all writers gone.' } }, ({ fd }) => {
  const address = mapWritable(fd);
  ASSERT_NE(MAP_FAILED, address);
  EXPECT_ERRNO(EBUSY, fcntl(fd, F_ADD_SEALS, F_SEAL_WRITE));

  ASSERT_EQ(0, munmap(address, SIZE));
  ASSERT_EQ(0, fcntl(fd, F_ADD_SEALS, F_SEAL_WRITE));
  EXPECT_ERRNO(EPERM, pwrite(fd, 'x', 1, 0));
  EXPECT_ERRNO(EPERM, mapWritable(fd));
});

testF(
  memfd,
  'future_write',
  {
    requires: { kernel: '>=5.1' },
    attributes: { description: 'F_SEAL_FUTURE_WRITE spares the mappings that exist.' },
  },
  ({ fd }) => {
    const address = mapWritable(fd);
    ASSERT_NE(MAP_FAILED, address);
    ASSERT_EQ(0, fcntl(fd, F_ADD_SEALS, F_SEAL_FUTURE_WRITE));
    EXPECT_ERRNO(EPERM, mapWritable(fd));

    memoryAt(address, SIZE)[0] = 42;
    const seen = Buffer.alloc(1);
    ASSERT_EQ(1, pread(fd, seen, 1, 0));
    EXPECT_EQ(42, seen[0]);
  },
);

testF(memfd, 'seal', { attributes: { description: 'F_SEAL_SEAL fixes the set of seals.' } }, ({ fd }) => {
  ASSERT_EQ(0, fcntl(fd, F_ADD_SEALS, F_SEAL_SEAL));
  EXPECT_ERRNO(EPERM, fcntl(fd, F_ADD_SEALS, F_SEAL_GROW));
  EXPECT_EQ(F_SEAL_SEAL, fcntl(fd, F_GET_SEALS) & (F_SEAL_SEAL | F_SEAL_GROW));
});
