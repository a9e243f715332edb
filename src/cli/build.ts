// A run with `--build`, and what `--build-only` and `--bisect` make of it.

import { checkReporters } from '../report/reporters';
import { filesOf } from '../runner/run';
import { type Session, withSession } from '../runner/session';
import { UserError } from '../shared/util/user-error';
import { architecture } from '../vm/architecture';
import { buildOnly, isUntestable } from '../vm/build';
import { findTree, sourceArchOf } from '../vm/build/folder';
import { readRequest } from '../vm/build/request';
import { SourceWatch } from '../vm/build/source-watch';
import { type RunRequest, runOnce } from './run';
import { warn } from './warn';

/** To `git bisect run`, 1 is a bad commit, 125 one to pass over, and 128 or more the end of the search. */
const [UNTESTABLE, INTERRUPTED] = [125, 130];

type Run = (options: RunRequest) => Promise<number>;

const onlyBuild =
  (build: string): Run =>
  (options) =>
    withSession(options, warn, async (session) => {
      options.onSession?.(session);
      process.stdout.write(`${await buildOnly(session, { ...options, build })}\n`);
      return 0;
    });

async function bisect(run: Run, options: RunRequest): Promise<number> {
  let session: Session | undefined;
  const onSession = (opened: Session) => {
    session = opened;
  };
  const code = await run({ ...options, onSession, allSkippedCode: UNTESTABLE }).catch((error) => {
    if (!isUntestable(error) && !(error instanceof UserError && session?.limits.interruption)) throw error;
    warn(error.message);
    return UNTESTABLE;
  });
  return session?.limits.interruption ? INTERRUPTED : code;
}

/** The command that reruns a case leaves out `--kunit` and `--coverage`, and must still find the same kernel built. */
function withImpliedOptions(options: RunRequest): RunRequest {
  const implied = readRequest(options).filter(({ isImplied }) => isImplied);
  return { ...options, rerun: [...options.rerun, ...implied.map(({ option }) => `--kconfig-add=${option}`)] };
}

export async function main(given: RunRequest): Promise<number> {
  const options = withImpliedOptions(given);
  const build = options.build as string;
  // No mistake should wait for a build to be noticed.
  checkReporters(options.reporters ?? []);
  if (!options.buildOnly) filesOf(options);
  const run = options.buildOnly ? onlyBuild(build) : runOnce;
  if (options.bisect) return bisect(run, options);
  if (!options.watch) return run(options);
  const machine = architecture(options.arch);
  const sources = new SourceWatch(findTree(build, machine), sourceArchOf(machine));
  return (await import('./watch')).watch(options, run, sources);
}
