// `--build`: a target whose kernel is configured and built first. Test code runs only in guests, so it boots a
// kernel to learn what the cases need, and builds again if that kernel lacks some of it.

import { join } from 'node:path';
import type { PlannedCase, PlannedFile } from '../../runner/plan/discover';
import { findFiles, type TestFile } from '../../runner/plan/find-files';
import type { Target } from '../../runner/run';
import type { Session } from '../../runner/session';
import { statIfPossible } from '../../shared/util/files';
import { type GuestSettings, withGuests } from '..';
import { findBootTools } from '../boot-tools';
import { BootFailure } from '../guests';
import { Builder, type BuildSettings } from './builder';
import type { Configuration } from './configure';
import { digest, isWithin } from './folder';
import { BuildFailure } from './make';
import { chosenNeeds, distinct, type Need, needsOf, needText, recallNeeds, rememberNeeds } from './needs';

/** Each kernel may let a file load, or declare more cases, with needs of their own. */
const MOST_BUILDS = 5;
const NEEDS_FILE = 'needs.json';

type Settings = BuildSettings & Omit<GuestSettings, 'kernel'>;

/** The kernel cannot be tested at this commit. */
export const isUntestable = (error: unknown): error is Error =>
  error instanceof BuildFailure || error instanceof BootFailure;

const testFiles = ({ paths }: Settings): TestFile[] => (paths.length > 0 ? findFiles(paths) : []);

const selectionOf = (files: TestFile[], { given = [], filters, skipFiles, shard }: Settings): string =>
  digest([
    files.map(({ path }) => [path, statIfPossible(path)?.mtimeMs]),
    [given.filter(({ flag }) => flag.length === 1), filters, skipFiles, shard],
  ]);

const didNotLoad = ({ cases: [first] }: PlannedFile): boolean => Boolean(first?.obstacle && !first.declared);

/** Needs that are kept from earlier runs can be the cause, and nothing on the command line shows them. */
function mentioning(needs: Need[], path: string) {
  return (error: unknown): never => {
    if (isUntestable(error) && needs.length > 0)
      error.message += `\nktest: the configuration has what cases need (${needs.map(needText).join(', ')}), as kept in ${path}`;
    throw error;
  };
}

/** The console's log would otherwise land in the tree, where `git bisect run` works. */
function guestSettings(settings: Settings, { folder, architecture }: Builder) {
  const inTree = isWithin(process.cwd(), folder.tree) ? join(folder.path, 'ktest-console.log') : undefined;
  return {
    ...settings,
    kernel: folder.path,
    arch: architecture.name,
    consoleLog: settings.consoleLog ?? inTree,
  };
}

/** `--watch` follows the sources, and must not take the build's own work for a change. */
function hideFromWatch({ sources }: Session, folder: string): void {
  const { onRead } = sources;
  sources.onRead = onRead && ((path) => isWithin(path, folder) || onRead(path));
}

export function buildOnly(session: Session, settings: Settings): Promise<string> {
  const selection = selectionOf(testFiles(settings), settings);
  return Builder.open(session, settings, async (builder) => {
    const kept = builder.folder.own(NEEDS_FILE);
    const needs = recallNeeds(kept, selection);
    await builder.build(needs).catch(mentioning(needs, kept));
    return builder.folder.path;
  });
}

export function withBuiltKernel<T>(
  session: Session,
  settings: Settings,
  work: (target: Target) => Promise<T>,
): Promise<T> {
  const files = testFiles(settings);
  const selection = selectionOf(files, settings);
  return Builder.open(session, settings, async (builder) => {
    await findBootTools(builder.architecture, settings, session.warn);
    const kept = builder.folder.own(NEEDS_FILE);
    hideFromWatch(session, builder.folder.path);
    /** What the kernel is built for, and what this run's cases have asked for so far. */
    let [built, asked]: Need[][] = [recallNeeds(kept, selection), []];

    /** Resolves to nothing if another kernel would serve the cases better. */
    async function tryKernel(target: Target, isLast: boolean): Promise<{ result: T } | undefined> {
      // A shell needs no cases.
      if (files.length === 0 && !settings.kunit) return { result: await work(target) };
      const discovered = await target.discover(files).catch(mentioning(built, kept));
      const machine = { architecture: builder.architecture, release: target.release() };
      const unloaded = discovered.filter(didNotLoad);
      let configuration: Configuration | undefined;
      if (!session.limits.interruption) {
        rememberNeeds(kept, built);
        asked = distinct([...asked, ...chosenNeeds(discovered, settings, machine)]);
        // A file that is broken for the moment will want its options again.
        const needs = distinct([...asked, ...(unloaded.length > 0 ? built : [])]);
        const unmet = asked.filter((need) => !builder.meets(need));
        if (unmet.length > 0) configuration = await builder.configure(needs);
        const gained = unmet.filter((need) => builder.meets(need, configuration?.config));
        if (gained.length > 0 && !isLast) {
          session.warn(`the cases need ${gained.map(needText).join(', ')}`);
          built = needs;
          return void rememberNeeds(kept, built, selection);
        }
        for (const { name } of unloaded)
          session.warn(
            `${name} did not load, so its needs are unknown; --kconfig-add gives it any that loading takes`,
          );
      }

      function skipIfLacking(planned: PlannedCase): void {
        const need = needsOf(planned, machine).find((each) => !builder.meets(each));
        if (need && configuration && !builder.meets(need, configuration.config))
          planned.obstacle = { status: 'skip', reason: builder.shortfall(need, configuration) };
      }
      const result = await work({
        ...target,
        build: builder.facts,
        discover: async () => discovered,
        // Not before the plan is made, in which a case with an obstacle is past all filters.
        execute(ledger) {
          for (const { cases } of ledger.waiting) cases.forEach(skipIfLacking);
          return target.execute(ledger);
        },
      });
      return { result };
    }

    for (let builds = 1; ; builds++) {
      await builder.build(built).catch(mentioning(built, kept));
      const outcome = await withGuests(session, guestSettings(settings, builder), (target) =>
        tryKernel(target, builds === MOST_BUILDS),
      );
      if (outcome) return outcome.result;
    }
  });
}
