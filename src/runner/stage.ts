// A stage is a run of a file's cases that are forked from the same state of its host: one fixture with suite
// hooks, or neighbouring fixtures without. Its cases may run side by side; a file's stages may not.

import { type PlannedCase, type PlannedFile, signatureOf } from './plan/discover';
import { Host, type Obstacle } from './processes/file-process';
import type { Log } from './processes/job-log';
import type { Session } from './session';

/** A file's host, loaded when a case first needs it and again whenever it has died. */
class HostOnDemand {
  host?: Host;
  #refusal?: Obstacle;

  constructor(
    private readonly session: Session,
    private readonly file: PlannedFile,
  ) {
    this.host = file.host;
  }

  async get(log: Log): Promise<Host | Obstacle> {
    if (this.#refusal) return this.#refusal;
    if (!this.host?.alive) {
      await this.host?.close();
      this.host?.drain(log);
      this.host = await Host.start(this.session, this.file.path);
      const obstacle = await this.host.load();
      if (obstacle?.status === 'error') this.#refusal = obstacle;
      else if (obstacle || signatureOf(this.host.cases) !== this.file.signature) {
        this.#refusal = {
          status: 'error',
          reason: 'the file declared different cases when it was loaded again',
        };
      }
    }
    this.host.drain(log);
    return this.#refusal ?? this.host;
  }
}

export class Stage {
  readonly cases: PlannedCase[] = [];
  isLastOfFile = false;
  /** Resolves when the host is free for the next stage. */
  readonly finished: Promise<void>;
  #finish!: () => void;
  #entering: Promise<unknown>;
  /** The host in which `suiteSetup` has run, and what came of it. */
  #setUp?: { host: Host; obstacle?: Obstacle };
  #left = 0;
  #onOthersLeft?: () => void;

  constructor(
    private readonly hosts: HostOnDemand,
    previous?: Stage,
  ) {
    this.#entering = previous?.finished ?? Promise.resolve();
    this.finished = new Promise((resolve) => {
      this.#finish = resolve;
    });
  }

  /** A host that is ready to fork the stage's cases, or why there is none. */
  enter(log: Log): Promise<Host | Obstacle> {
    const entered = this.#entering.then(() => this.#prepare(log));
    this.#entering = entered.catch(() => {});
    return entered;
  }

  /** Every case calls this, entered or not. The last one waits for the rest, and gets what went wrong afterwards. */
  async leave(planned: PlannedCase, log: Log): Promise<string[]> {
    if (planned !== this.cases.at(-1)) {
      this.#setUp?.host.drain(log);
      if (++this.#left === this.cases.length - 1) this.#onOthersLeft?.();
      return [];
    }
    if (this.#left < this.cases.length - 1) {
      await new Promise<void>((resolve) => {
        this.#onOthersLeft = resolve;
      });
    }
    await this.#entering;
    try {
      const obstacles = [
        await this.#tearDown(),
        this.isLastOfFile ? await this.hosts.host?.close() : undefined,
      ];
      return obstacles.flatMap((each) => (each?.status === 'error' ? each.reason : []));
    } finally {
      this.hosts.host?.drain(log);
      this.#finish();
    }
  }

  async #prepare(log: Log): Promise<Host | Obstacle> {
    if (this.#setUp && (this.#setUp.obstacle || this.#setUp.host.alive))
      return this.#setUp.obstacle ?? this.#setUp.host;
    const host = await this.hosts.get(log);
    if (!(host instanceof Host)) return host;
    const [{ declared, index }] = this.cases;
    const obstacle = declared?.hasSuiteHooks ? await host.runHook('suiteSetup', index) : undefined;
    host.drain(log);
    this.#setUp = { host, obstacle };
    return obstacle ?? host;
  }

  async #tearDown(): Promise<Obstacle | undefined> {
    const [{ declared, index }] = this.cases;
    if (!this.#setUp || this.#setUp.obstacle || !declared?.hasSuiteHooks) return;
    return this.#setUp.host.runHook('suiteTeardown', index);
  }
}

export function stagesOf(session: Session, file: PlannedFile): Stage[] {
  const hosts = new HostOnDemand(session, file);
  const keyOf = ({ declared }: PlannedCase) => (declared?.hasSuiteHooks ? declared.fixture : undefined);
  const stages: Stage[] = [];
  for (const planned of file.cases) {
    const last = stages.at(-1);
    if (!last || keyOf(last.cases[0]) !== keyOf(planned)) stages.push(new Stage(hosts, last));
    stages[stages.length - 1].cases.push(planned);
  }
  stages[stages.length - 1].isLastOfFile = true;
  return stages;
}
