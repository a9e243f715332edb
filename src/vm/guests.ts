// Keeps a guest ready, with the modules that the run needs, and boots another when one is lost.

import type { PlannedCase } from '../runner/plan/discover';
import { Limits } from '../runner/processes/limits';
import type { Warn } from '../runner/session';
import type { Obstacle } from '../runner/verdict';
import type { LogEvent } from '../shared/events';
import { UserError } from '../shared/util/user-error';
import type { Booter } from './boot';
import { type Guest, GuestLost, type Patience } from './guest';
import type { ModuleCatalogue } from './modules/catalogue';
import { canonical } from './modules/modinfo';
import { Reserve, roomAhead } from './reserve';

/** What the host adds to a limit that the guest enforces itself, before it takes the guest for hung. */
const GRACE_SECONDS = 30;

export const consoleEvents = ({ consoleText }: GuestLost): LogEvent[] =>
  consoleText ? [{ type: 'log', kind: 'failure', text: consoleText }] : [];

export class BootFailure extends UserError {
  constructor(
    readonly reason: string,
    readonly log: LogEvent[],
  ) {
    super([reason, ...log.map(({ text }) => text)].join('\n'));
  }
}

/** An interruption, and whatever is no guest's fault, stays what it is. */
export function asBootFailure(error: unknown): never {
  if (!(error instanceof GuestLost) || error.kind === 'interrupted') throw error;
  throw new BootFailure(`the guest did not boot: ${error.message}`, consoleEvents(error));
}

export class Guests {
  readonly #reserve: Reserve;
  #current?: Guest;
  /** What `requires` has named, and of those the ones that the current guest has been asked for. */
  readonly #required = new Set<string>();
  readonly #loaded = new Set<string>();
  readonly #broken = new Map<string, Obstacle>();
  readonly #failedSuites = new Set<string>();
  /** Counts the loads of required modules, each of which may change what a file declares. */
  moduleLoads = 0;

  constructor(
    readonly booter: Booter,
    readonly catalogue: ModuleCatalogue,
    /** From `--load-module`. */
    readonly preloads: string[],
    private readonly warn: Warn,
    qemuArgs: string[],
  ) {
    // Under --kunit the suites have guests of their own.
    const kernelArgs = booter.settings.kunit ? ['kunit.enable=0'] : [];
    this.#reserve = new Reserve(booter, roomAhead(qemuArgs), { kernelArgs });
  }

  /** Says how many guests the run will still use, with the current one. */
  expect(count: number): void {
    this.#reserve.expect(this.#current ? count - 1 : count);
  }

  /** How long to wait for something with this limit of its own. */
  secondsFor(declared?: number): number {
    return new Limits(this.booter.settings).seconds(declared) + GRACE_SECONDS;
  }

  get patience(): Patience {
    return { seconds: () => this.secondsFor() };
  }

  /** Has every guest from now on load the modules that these cases name. */
  require(cases: PlannedCase[]): void {
    for (const name of cases.flatMap(({ declared }) => declared?.requires.modules ?? []))
      if (this.catalogue.has(name)) this.#required.add(canonical(name));
  }

  /** Set if a module that the case needs could not be loaded. */
  obstacleTo({ declared }: PlannedCase): Obstacle | undefined {
    const all = (declared?.requires.modules ?? []).flatMap((name) => this.#broken.get(canonical(name)) ?? []);
    return all.find(({ status }) => status === 'error') ?? all[0];
  }

  /** Throws `BootFailure`, or `GuestLost` when the run is interrupted. */
  async ready(): Promise<Guest> {
    for (;;) {
      const guest = this.#current ?? (await this.#boot());
      const next = [...this.#required].find((name) => !this.#loaded.has(name) && !this.#broken.has(name));
      this.#warnOfKunit(guest);
      if (!next) return guest;
      const obstacle = await this.#load(guest, next);
      if (obstacle) this.#broken.set(next, obstacle);
      if (obstacle?.status !== 'error') continue;
      this.warn(obstacle.reason);
      await this.discard();
    }
  }

  async discard(): Promise<void> {
    await this.#current?.stop();
    this.#current = undefined;
    this.#loaded.clear();
  }

  async close(): Promise<void> {
    await Promise.all([this.discard(), this.#reserve.close()]);
  }

  async #boot(): Promise<Guest> {
    const guest = await this.#reserve.take().catch(asBootFailure);
    this.#current = guest;
    for (const name of this.preloads) {
      const obstacle = await this.#load(guest, name);
      if (obstacle) throw new BootFailure(`--load-module: ${obstacle.reason}`, obstacle.log ?? []);
    }
    return guest;
  }

  #warnOfKunit({ console }: Guest): void {
    const suites = [...console.failedSuites].filter((suite) => !this.#failedSuites.has(suite));
    for (const suite of suites) this.#failedSuites.add(suite);
    if (suites.length > 0)
      this.warn(`KUnit failed as the guest booted: ${suites.join(', ')} (--kunit makes cases of the suites)`);
  }

  async #load(guest: Guest, name: string): Promise<Obstacle | undefined> {
    const fault = (what: string, log: LogEvent[]): Obstacle => ({
      status: 'error',
      reason: `while loading the module ${name}: ${what}`,
      log,
    });
    try {
      const { isNew, refusal, report } = await guest.call('loadModule', name, this.patience);
      this.#loaded.add(name);
      if (isNew) this.moduleLoads++;
      if (report)
        return fault(report[0], [
          { type: 'log', kind: 'failure', text: `Kernel report:\n${report.join('\n')}` },
        ]);
      if (!refusal) return undefined;
      const reason = `needs module ${name}, which does not load: ${refusal.split('\n').at(-1)}`;
      return { status: 'skip', reason };
    } catch (error) {
      if (!(error instanceof GuestLost) || error.kind === 'interrupted') throw error;
      return fault(error.message, consoleEvents(error));
    }
  }
}
