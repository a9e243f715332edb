// The size of clone3's argument, which lets the struct grow, as clone(2) and openat2(2) describe it.

import { ASSERT_GT, EXPECT_EQ, EXPECT_ERRNO, fixture, skip, testF, variant } from 'ktest';
import { _exit, clone_args, clone3, errno, getpagesize } from 'ktest/sys';
import { CLONE_ARGS_SIZE_VER0, CLONE_ARGS_SIZE_VER1, CLONE_ARGS_SIZE_VER2 } from 'ktest/sys';
import { E2BIG, EINVAL, ENOSYS, SIGCHLD, WEXITSTATUS } from 'ktest/sys';
import { statusOf } from './lib/children';

interface Size {
  size: number;
  /** Whether the last byte is set, as if for a feature that this kernel does not have. */
  dirty?: boolean;
  error?: number;
}

const sized = fixture('size', {
  attributes: { feature: 'process/clone3' },
  requires: { kernel: '>=5.3' },
  setup(v: Size) {
    if (clone3(null, 0) < 0 && errno() === ENOSYS) skip('clone3 is filtered out');
    const args = Buffer.alloc(2 * getpagesize());
    clone_args.at(args).exit_signal = SIGCHLD;
    if (v.dirty) args[v.size - 1] = 1;
    return { args };
  },
});
variant(sized, 'zero', { size: 0, error: EINVAL });
variant(sized, 'below_first', { size: CLONE_ARGS_SIZE_VER0 - 8, error: EINVAL });
variant(sized, 'first', { size: CLONE_ARGS_SIZE_VER0 });
variant(sized, 'second', { size: CLONE_ARGS_SIZE_VER1 });
variant(sized, 'third', { size: CLONE_ARGS_SIZE_VER2 });
variant(sized, 'page_of_zeros', { size: getpagesize() });
variant(sized, 'unknown_field', { size: getpagesize(), dirty: true, error: E2BIG });
variant(sized, 'above_a_page', { size: getpagesize() + 8, error: E2BIG });

testF(sized, 'clone', { attributes: { description: 'A size is taken or refused as documented.' } }, (self, v) => {
  const pid = clone3(self.args, v.size);
  if (pid === 0) _exit(42);
  if (v.error) return EXPECT_ERRNO(v.error, pid);

  ASSERT_GT(pid, 0);
  EXPECT_EQ(42, WEXITSTATUS(statusOf(pid)));
});
