// `--shell`: a shell in the guest that would run the tests.

import { findFiles } from '../runner/plan/find-files';
import { UserError } from '../shared/util/user-error';
import { type RunRequest, withTarget } from './run';

export function main(options: RunRequest): Promise<number> {
  return withTarget(options, async (_, target) => {
    // This brings in the modules that their cases require.
    if (options.paths.length > 0) await target.discover(findFiles(options.paths));
    if (!target.shell) throw new UserError('--shell needs a guest');
    return target.shell();
  });
}
