// The flag that makes cases of a kernel's KUnit suites.

import { UserError } from '../../shared/util/user-error';
import type { Group } from './flag';

function someGlob(text: string, flag: string): string {
  if (text === '') throw new UserError(`${flag}= takes a glob, such as 'list*' or 'example.*skip*'`);
  return text;
}

export const KUNIT = {
  title: 'KUnit',
  needs: ['kernel', 'build'],
  flags: {
    kunit: {
      value: 'GLOB',
      parse: someGlob,
      implied: () => '*',
      help: "run the kernel's KUnit suites too, or those that match SUITE[.CASE]",
    },
  },
} as const satisfies Group;
