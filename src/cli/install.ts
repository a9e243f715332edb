// `ktest install`: ships tests to a machine that has no Node.

import { UserError } from '../shared/util/user-error';
import type { Options } from './flags/commands';
import { warn } from './warn';

export async function main({
  paths: [folder, ...paths],
  include = [],
  ...given
}: Options<'install'>): Promise<number> {
  if (!folder || paths.length === 0)
    throw new UserError('name a folder and the test files, such as: ktest install out tests/*.ts');
  const { install } = await import('../tools/install');
  const entry = require.resolve('./installed');
  const { length } = await install({ ...given, folder, paths, includes: include, entry, warn });
  process.stdout.write(`Installed ${length} test ${length === 1 ? 'file' : 'files'} in ${folder}\n`);
  return 0;
}
