// A private file system, for the examples.

import { tmpdir } from 'node:os';
import { ASSERT_EQ } from 'ktest';
import { chdir, mount } from 'ktest/sys';

/** Mounts a tmpfs on the case's folder and goes there. It needs `tmpdir: true` and a mount namespace. */
export function enterTmpfs(): void {
  ASSERT_EQ(0, mount('example', tmpdir(), 'tmpfs', 0, 'size=16m'));
  ASSERT_EQ(0, chdir(tmpdir()));
}
