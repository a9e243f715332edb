// The entry point in an installed folder. Its arguments are the folder, the executable that was called, and flags.

import { join, resolve } from 'node:path';
import { UserError } from '../shared/util/user-error';
import { RUN_ALL } from '../tools/install/launchers';
import { readManifest } from '../tools/install/manifest';
import type { RunOptions } from './flags/commands';
import { exitWith, runCommand } from './main';
import { main as run } from './run';

const KSFT_SKIP = 4;
const [given, executable, ...args] = process.argv.slice(2);

function main(options: RunOptions): Promise<number> {
  const folder = resolve(given);
  const { workingFolder, tests } = readManifest(folder);
  if (options.kernel)
    throw new UserError('an installed folder runs on the kernel that it finds: drop --kernel');
  const own = tests.find((each) => each.executable === executable);
  if (own && options.paths.length > 0)
    throw new UserError(`${executable} takes only options, not '${options.paths[0]}'`);
  const request = {
    ...options,
    paths: options.paths.length > 0 ? options.paths : (own ? [own] : tests).map(({ file }) => `./${file}`),
    rerun: [join(folder, RUN_ALL), ...options.rerun.slice(2)],
    allSkippedCode: own && KSFT_SKIP,
    // The files that flags name are the caller's, and the folder may be read-only.
    reporters: options.reporters?.map((spec) => spec.replace(/=(.+)/s, (_, path) => `=${resolve(path)}`)),
    skipFiles: options.skipFiles?.map((path) => resolve(path)),
    kconfig: options.kconfig && resolve(options.kconfig),
  };
  process.chdir(join(folder, workingFolder));
  return run(request);
}

exitWith(runCommand('run', args, main));
