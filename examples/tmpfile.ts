// Giving a name to an O_TMPFILE file, as open(2) and linkat(2) describe it, on a tmpfs that only the case sees.

import { readdirSync, readFileSync } from 'node:fs';
import { ASSERT_EQ, ASSERT_GE, EXPECT_EQ, EXPECT_ERRNO, EXPECT_STREQ, fixture, testF } from 'ktest';
import { fstat, fstatfs, linkat, open, struct_stat, struct_statfs, write } from 'ktest/sys';
import { AT_EMPTY_PATH, AT_FDCWD, AT_SYMLINK_FOLLOW, EEXIST, ENOENT } from 'ktest/sys';
import { O_EXCL, O_RDWR, O_TMPFILE, TMPFS_MAGIC } from 'ktest/sys';
import { enterTmpfs } from './lib/tmpfs';

function linkCount(fd: number) {
  const status = new struct_stat();
  ASSERT_EQ(0, fstat(fd, status));
  return status.st_nlink;
}

const linkThroughProc = (fd: number, name: string) =>
  linkat(AT_FDCWD, `/proc/self/fd/${fd}`, AT_FDCWD, name, AT_SYMLINK_FOLLOW);

const tmpfile = fixture('tmpfile', {
  attributes: { feature: 'fs/tmpfile' },
  namespaces: ['mount'],
  tmpdir: true,
  setup() {
    enterTmpfs();
    const fd = open('.', O_TMPFILE | O_RDWR, 0o600);
    ASSERT_GE(fd, 0);
    ASSERT_EQ(7, write(fd, 'content'));
    return { fd };
  },
});

testF(tmpfile, 'unnamed', { attributes: { description: 'The file starts with no name.' } }, ({ fd }) => {
  const fileSystem = new struct_statfs();
  ASSERT_EQ(0, fstatfs(fd, fileSystem));
  EXPECT_EQ(TMPFS_MAGIC, fileSystem.f_type);
  EXPECT_EQ(0, linkCount(fd));
  EXPECT_EQ(0, readdirSync('.').length);
});

testF(tmpfile, 'link_by_proc', { attributes: { description: 'Its /proc link can name it.' } }, ({ fd }) => {
  ASSERT_EQ(0, linkThroughProc(fd, 'named'));
  EXPECT_EQ(1, linkCount(fd));
  EXPECT_STREQ('content', readFileSync('named', 'utf8'));
  EXPECT_ERRNO(EEXIST, linkThroughProc(fd, 'named'));
});

testF(
  tmpfile,
  'link_by_descriptor',
  { requires: { kernel: '>=6.10' }, attributes: { description: 'Whoever opened it can name it by AT_EMPTY_PATH.' } },
  ({ fd }) => {
    ASSERT_EQ(0, linkat(fd, '', AT_FDCWD, 'named', AT_EMPTY_PATH));
    EXPECT_STREQ('content', readFileSync('named', 'utf8'));
  },
);

testF(tmpfile, 'exclusive', { attributes: { description: 'With O_EXCL it can never be named.' } }, () => {
  const fd = open('.', O_TMPFILE | O_RDWR | O_EXCL, 0o600);
  ASSERT_GE(fd, 0);
  EXPECT_ERRNO(ENOENT, linkThroughProc(fd, 'named'));
});
