// `ktest install`: ships tests to a machine that has no Node.

import { UserError } from '../shared/util/user-error';
import { parseFlags } from './flags';
import { warn } from './warn';

const HELP = `Usage: ktest install [OPTIONS] DIR FILE|FOLDER|GLOB|PROGRAM...

Writes the tests to DIR with all that they need, Node included. DIR can be moved to any machine
of this architecture. It is a kselftest collection, with an executable for each file, and holds
run-tests, which runs them all, and run-ptest for Yocto. Each takes the options of a run.

  --include PATH      also carry this file or folder; may be repeated
  --collection NAME   the name in kselftest-list.txt (default: that of DIR)
  -h, --help          this text
`;

export async function main(args: string[]): Promise<number> {
  const { values, positionals } = parseFlags(args, {
    help: { type: 'boolean', short: 'h' },
    include: { type: 'string', multiple: true },
    collection: { type: 'string' },
  });
  if (values.help) {
    process.stdout.write(HELP);
    return 0;
  }
  const [folder, ...paths] = positionals;
  if (!folder || paths.length === 0)
    throw new UserError('name a folder and the test files, such as: ktest install out tests/*.ts');
  const { install } = await import('../tools/install');
  const { length } = await install({
    folder,
    paths,
    includes: values.include ?? [],
    collection: values.collection,
    warn,
  });
  process.stdout.write(`Installed ${length} test ${length === 1 ? 'file' : 'files'} in ${folder}\n`);
  return 0;
}
