// `--kunit`: a kernel's KUnit cases as cases of a run. They run as the kernel boots or loads their module, so each
// stretch of them gets a guest of its own.

import type { Ledger } from '../../runner/ledger';
import { readConfigFile } from '../../runner/needs/kconfig';
import type { PlannedCase, PlannedFile } from '../../runner/plan/discover';
import { type Log, note } from '../../runner/processes/job-log';
import { Limits } from '../../runner/processes/limits';
import { afterRetry, type Verdict } from '../../runner/verdict';
import { UserError } from '../../shared/util/user-error';
import { type Guest, GuestLost } from '../guest';
import { asBootFailure, type Guests } from '../guests';
import type { Kernel } from '../kernel';
import { bootForKunit } from './boot';
import { CaseReader, type OpenSuite, UNINITIALIZED } from './case-reader';
import { filesMatching, nameOfPreload, takeInventory } from './discover';
import { asUnlisted, type KunitCase, kunitCaseOf } from './listing';
import { modulesWithSuites } from './modules';
import { readMark } from './script';
import { select } from './selection';

/** KUnit's own limit for a case. */
const DEFAULT_SECONDS = 300;

/** One guest's way through the cases that it was booted for. */
interface Pass {
  guest: Guest;
  cases: KunitCase[];
  suite: OpenSuite;
  /** Whose cases the kernel has come to. */
  module?: string;
  isOver?: boolean;
}

/** What the console says before that is no case's. */
function startsCasesOf(module: string | undefined): (line: string) => boolean {
  return (line) => {
    const mark = readMark(line);
    if (mark?.word === 'done') throw new GuestLost('The guest finished without starting the case', 'died');
    return module
      ? mark?.word === 'loading' && nameOfPreload(mark.text) === module
      : line === 'KTAP version 1';
  };
}

export class Kunit {
  #listed: KunitCase[] = [];

  constructor(
    private readonly guests: Guests,
    private readonly glob: string,
    private readonly kernel: Kernel,
    private readonly busybox: string,
  ) {}

  async discover(): Promise<PlannedFile[]> {
    const { config } = this.kernel;
    if (config && (readConfigFile(config).get('CONFIG_KUNIT') ?? 'n') === 'n')
      throw new UserError(
        `--kunit: by ${config}, the kernel has no KUnit: enable CONFIG_KUNIT=y and some suites`,
      );
    try {
      const inventory = await takeInventory(
        this.guests,
        await modulesWithSuites(this.guests.catalogue, this.busybox),
      );
      this.#listed = inventory.cases;
      return filesMatching(inventory, this.glob);
    } catch (error) {
      if (!(error instanceof GuestLost)) throw error;
      return [asUnlisted('KUnit', { status: 'error', reason: error.message })];
    }
  }

  /** Ends the ledger's next case, and as many more of `batch` as one boot can. A lost guest leaves its case running. */
  async run(ledger: Ledger, batch: PlannedCase[]): Promise<void> {
    const pass = await this.#boot(batch.flatMap((each) => (!each.obstacle && kunitCaseOf(each)) || []));
    try {
      for (const each of pass.cases) {
        for (let skip = ledger.next?.obstacle; skip; skip = ledger.next?.obstacle)
          ledger.startNext().end(skip);
        if (!ledger.next || ledger.obstacleTo(ledger.next)) return;
        const { log, end } = ledger.startNext();
        end(await this.#attemptWithRetries(pass, each, log));
        if (pass.isOver) return;
      }
    } finally {
      await pass.guest.stop();
    }
  }

  async #boot(wanted: KunitCase[]): Promise<Pass> {
    const { booter, preloads } = this.guests;
    const { kernelArgs, count } = select(wanted, this.#listed, this.glob);
    const cases = wanted.slice(0, count);
    const modules = new Set(cases.flatMap(({ module }) => module ?? []));
    for (const preload of preloads) modules.delete(nameOfPreload(preload));
    const [{ module }] = cases;
    const booting = bootForKunit(booter, kernelArgs, [...preloads, ...modules], startsCasesOf(module));
    return { guest: await booting.catch(asBootFailure), cases, suite: {}, module };
  }

  async #attemptWithRetries(first: Pass, wanted: KunitCase, log: Log): Promise<Verdict> {
    let [verdict, mayRetry] = await this.#attempt(first, wanted, log);
    const { retries = 0 } = this.guests.booter.settings;
    for (let count = 1; count <= retries && mayRetry; count++) {
      log(note(`Attempt ${count} failed; trying again`, wanted.name));
      first.isOver = true;
      await first.guest.stop();
      const pass = await this.#boot([wanted]);
      let latest: Verdict;
      [latest, mayRetry] = await this.#attempt(pass, wanted, log).finally(() => pass.guest.stop());
      verdict = afterRetry(verdict, latest);
      if (verdict.flaky) log(note(`Flaky: passed on attempt ${count + 1}`, wanted.name));
    }
    return verdict;
  }

  async #attempt(pass: Pass, wanted: KunitCase, log: Log): Promise<[Verdict, mayRetry: boolean]> {
    const { guest, suite } = pass;
    if (suite.uninitialized === wanted.suite) return [UNINITIALIZED, false];
    const { settings } = this.guests.booter;
    const seconds = new Limits(settings).seconds(undefined, DEFAULT_SECONDS);
    const reader = new CaseReader(wanted, suite, log, settings.kernelLog !== 'off');
    try {
      const isStart = startsCasesOf(wanted.module);
      if (pass.module !== wanted.module)
        await guest.readConsole((line) => isStart(line) || undefined, this.guests.patience);
      pass.module = wanted.module;
      const started = performance.now();
      const verdict = await guest.readConsole((line) => reader.take(line), { seconds: () => seconds });
      // The console is no longer where the next case would expect it.
      pass.isOver = verdict.status === 'error' && verdict !== UNINITIALIZED;
      const durationMs = performance.now() - started;
      return [{ ...verdict, durationMs }, verdict.status === 'fail' && !reader.sawCrash];
    } catch (error) {
      // The case's log has the console's text already.
      throw error instanceof GuestLost && pass.module === wanted.module
        ? new GuestLost(error.message, error.kind)
        : error;
    }
  }
}
