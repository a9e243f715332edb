// The entry point in an installed folder. Its arguments are the folder, the executable that was called, and flags.

import { join, resolve } from 'node:path';
import { shellWord } from '../runner/rerun';
import { withSession } from '../runner/session';
import { countCases, type ResultEvent } from '../shared/events';
import { UserError } from '../shared/util/user-error';
import { RUN_ALL } from '../tools/install/launchers';
import { readManifest } from '../tools/install/manifest';
import { main as runCommand, runOnce } from './run';
import { parseRunOptions } from './run-options';

const KSFT_SKIP = 4;

async function main([given, executable, ...args]: string[]): Promise<number> {
  const folder = resolve(given);
  const { workingFolder, tests } = readManifest(folder);
  const options = parseRunOptions(args, { canBoot: true });
  if (options.guest)
    throw new UserError('an installed folder runs on the kernel that it finds: drop --kernel');
  const own = tests.find((each) => each.executable === executable);
  if (own && options.paths.length > 0)
    throw new UserError(`${executable} takes only options, not '${options.paths[0]}'`);
  const implied = options.paths.length > 0 ? [] : (own ? [own] : tests).map(({ file }) => `./${file}`);

  // The files that flags name are the caller's, and the folder may be read-only.
  const settings = {
    ...options,
    paths: [...implied, ...options.paths],
    reporters: options.reporters.map((spec) => spec.replace(/=(.+)/s, (_, path) => `=${resolve(path)}`)),
    skipFiles: options.skipFiles?.map((path) => resolve(path)),
    kconfig: options.kconfig && resolve(options.kconfig),
  };
  process.chdir(join(folder, workingFolder));
  const { help, version, list, json, noFork, inspect, watch } = options;
  if (help || version || list || json || noFork || inspect || watch) return runCommand([...implied, ...args]);

  let isAllSkipped = false;
  const adapt = (event: ResultEvent): ResultEvent => {
    if (event.type === 'run-end')
      isAllSkipped = event.totals.skip > 0 && event.totals.skip === countCases(event.totals);
    if (event.type !== 'case-end' || !event.rerun) return event;
    return { ...event, rerun: event.rerun.replace('npx ktest', () => shellWord(join(folder, RUN_ALL))) };
  };
  const code = await withSession(settings, (session) => runOnce(session, settings, adapt));
  return code === 0 && own && isAllSkipped ? KSFT_SKIP : code;
}

// Stays 1 unless the run finishes and says otherwise.
process.exitCode = 1;
main(process.argv.slice(2)).then(
  (code) => {
    process.exitCode = code;
  },
  (error) => process.stderr.write(`ktest: ${error instanceof UserError ? error.message : error.stack}\n`),
);
