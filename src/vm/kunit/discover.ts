// Learns a kernel's KUnit cases from a boot in which it lists them and runs none.

import type { PlannedFile } from '../../runner/plan/discover';
import type { Obstacle } from '../../runner/verdict';
import { kindOfReport } from '../../shared/kernel-log/headlines';
import { didYouMean } from '../../shared/util/did-you-mean';
import { UserError } from '../../shared/util/user-error';
import { GuestLost } from '../guest';
import { asBootFailure, BootFailure, consoleEvents, type Guests } from '../guests';
import { canonical } from '../modules/modinfo';
import { bootForKunit } from './boot';
import { asFiles, asUnlisted, fullNameOf, type KunitCase, readListing } from './listing';
import { readMark } from './script';
import { matcherOf } from './selection';

export interface Inventory {
  /** In the kernel's order. */
  cases: KunitCase[];
  /** The modules whose suites are unknown, and why. */
  unlisted: Map<string, Obstacle>;
  hasKunit: boolean;
}

export const nameOfPreload = (preload: string): string => canonical(preload.trim().split(/\s+/)[0]);

function listingIn(lines: string[], module?: string): KunitCase[] {
  if (lines.some((line) => /^kunit(?: executor)?: unknown action/.test(line)))
    throw new UserError(
      '--kunit needs Linux 6.6 or later, which can list its KUnit cases with their attributes',
    );
  const problem = lines.find((line) => /^kunit (?:executor|module): |printk messages dropped/.test(line));
  if (problem) throw new UserError(`the kernel could not list its KUnit cases: ${problem}`);
  return readListing(lines, module);
}

/** A module that kills the guest costs another boot, without it. */
export async function takeInventory(guests: Guests, modules: string[]): Promise<Inventory> {
  const unlisted = new Map<string, Obstacle>();
  const preloaded = guests.preloads.map(nameOfPreload);
  for (;;) {
    const inventory: Inventory = { cases: [], unlisted, hasKunit: false };
    let module: string | undefined;
    let lines: string[] = [];
    const giveUpOn = (name: string, obstacle: Obstacle) => {
      if (preloaded.includes(name))
        throw new BootFailure(`--load-module: ${obstacle.reason}`, obstacle.log ?? []);
      unlisted.set(name, obstacle);
    };
    const fault = (what: string) =>
      ({ status: 'error', reason: `while loading the module ${module}: ${what}` }) as const;
    /** Returns the mark that ends a step. */
    const take = (line: string) => {
      const mark = readMark(line);
      if (!mark) return void lines.push(line);
      const report = module && lines.find(kindOfReport);
      const text = lines.join('\n');
      if (module && report)
        giveUpOn(module, { ...fault(report), log: [{ type: 'log', kind: 'failure', text }] });
      else if (module && mark.word === 'refused')
        giveUpOn(module, { status: 'skip', reason: `the module ${module} does not load: ${mark.text}` });
      else inventory.cases = inventory.cases.concat(listingIn(lines, module));
      inventory.hasKunit ||= lines.includes('KTAP version 1');
      lines = [];
      module = mark.word === 'loading' ? canonical(mark.text) : undefined;
      return mark;
    };
    const toLoad = [
      ...guests.preloads,
      ...modules.filter((name) => !unlisted.has(name) && !preloaded.includes(name)),
    ];
    const guest = await bootForKunit(guests.booter, ['kunit.action=list_attr'], toLoad, (line) =>
      Boolean(take(line)),
    ).catch(asBootFailure);
    try {
      for (let isDone = toLoad.length === 0; !isDone; )
        isDone = (await guest.readConsole(take, guests.patience)).word === 'done';
      return inventory;
    } catch (error) {
      if (!(error instanceof GuestLost) || !module || error.kind === 'interrupted') asBootFailure(error);
      else giveUpOn(module, { ...fault(error.message), log: consoleEvents(error) });
    } finally {
      await guest.stop();
    }
  }
}

/** Never nothing, which would pass. */
export function filesMatching({ cases, unlisted, hasKunit }: Inventory, glob: string): PlannedFile[] {
  const isModule = (module?: string) => `${module}.ko` === canonical(glob);
  const unknown = [...unlisted].map(([name, obstacle]) => asUnlisted(`${name}.ko`, obstacle));
  const exact = [
    ...asFiles(
      cases.filter((each) => fullNameOf(each) === glob || each.suite === glob || isModule(each.module)),
    ),
    ...unknown.filter(({ name }) => name === canonical(glob)),
  ];
  if (exact.length > 0) return exact;
  const chosen = asFiles(cases.filter(matcherOf(glob)));
  const obstacles = [...unlisted.values()];
  // The glob may mean a suite of theirs.
  if (chosen.length > 0 || obstacles.some(({ status }) => status === 'error')) return [...chosen, ...unknown];
  const also = obstacles.map(({ reason }) => `\n${reason}`).join('');
  if (cases.length > 0) {
    const names = new Set(cases.map((each) => (glob.includes('.') ? fullNameOf(each) : each.suite)));
    const hint = didYouMean(glob, names) || '; `ktest list --kunit` shows them all';
    throw new UserError(`no KUnit case matches --kunit=${glob}${hint}${also}`);
  }
  const advice = 'such as CONFIG_KUNIT_EXAMPLE_TEST=y or CONFIG_KUNIT_ALL_TESTS=y';
  throw new UserError(
    hasKunit
      ? `--kunit: the kernel has no KUnit suite: enable some, ${advice}${also}`
      : `--kunit: the kernel has no KUnit, or its modules were not found: enable CONFIG_KUNIT=y and some suites, ${advice}${also}`,
  );
}
