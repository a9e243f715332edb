// A stage is a run of a file's cases that are forked from the same state of its file process: one fixture with suite
// hooks, or neighbouring fixtures without. Its cases may run side by side; a file's stages may not.

import { FORK_AHEAD, type PlannedCase, type PlannedFile, signatureOf } from './plan/discover';
import { FileProcess } from './processes/file-process';
import type { Log } from './processes/job-log';
import type { Session } from './session';
import type { Obstacle } from './verdict';

const CASES_TO_REPAY = 4;

/** A file process, loaded when a case first needs it and again whenever it has died. */
class ProcessOnDemand {
  fileProcess?: FileProcess;
  #refusal?: Obstacle;

  constructor(
    private readonly session: Session,
    private readonly file: PlannedFile,
  ) {
    this.fileProcess = file.fileProcess;
  }

  /** Has the forks made that `get` and the first cases will need. */
  anticipate(supervisors: number): void {
    const { fileProcess, session } = this;
    if (!session.idleFiles.forksAhead) return;
    if (fileProcess?.alive) fileProcess.forker.stock(supervisors);
    else session.zygote.forker.stock(FORK_AHEAD);
  }

  close(): Promise<Obstacle | undefined> | undefined {
    return this.fileProcess && this.session.idleFiles.close(this.fileProcess);
  }

  async get(log: Log): Promise<FileProcess | Obstacle> {
    if (this.#refusal) return this.#refusal;
    if (!this.fileProcess?.alive) {
      await this.fileProcess?.close();
      this.fileProcess?.drain(log);
      this.fileProcess = await FileProcess.start(this.session, this.file.path);
      const obstacle = await this.fileProcess.load();
      if (obstacle?.status === 'error') this.#refusal = obstacle;
      else if (obstacle || signatureOf(this.fileProcess.cases) !== this.file.signature) {
        this.#refusal = {
          status: 'error',
          reason: 'the file declared different cases when it was loaded again',
        };
      }
    }
    this.fileProcess.drain(log);
    return this.#refusal ?? this.fileProcess;
  }
}

export class Stage {
  readonly cases: PlannedCase[] = [];
  isLastOfFile = false;
  /** Resolves when the file process is free for the next stage. */
  readonly finished: Promise<void>;
  #finish!: () => void;
  #entering: Promise<unknown>;
  /** The file process in which `suiteSetup` has run, and what came of it. */
  #setUp?: { fileProcess: FileProcess; obstacle?: Obstacle };
  #left = 0;
  #onOthersLeft?: () => void;

  constructor(
    private readonly onDemand: ProcessOnDemand,
    private readonly jobs: number,
    private readonly previous?: Stage,
  ) {
    this.#entering = previous?.finished ?? Promise.resolve();
    this.finished = new Promise((resolve) => {
      this.#finish = resolve;
    });
  }

  /** For a stage that is due soon. It runs none of the file's code. */
  anticipate(): void {
    const [{ declared, obstacle }] = this.cases;
    if (!this.previous && declared && !obstacle)
      this.onDemand.anticipate(declared.hasSuiteHooks ? 0 : this.#supervisors);
  }

  /** One more than are at work, if there are cases enough to repay its fork. */
  get #supervisors(): number {
    return Math.min(this.jobs + 1, Math.ceil(this.cases.length / CASES_TO_REPAY));
  }

  /** Whether the supervisor of this case is likely to get no other, since they take turns. */
  isInLastTurn(planned: PlannedCase): boolean {
    return this.cases.slice(-this.#supervisors).includes(planned);
  }

  /** A file process that is ready to fork the stage's cases, or why there is none. */
  enter(log: Log): Promise<FileProcess | Obstacle> {
    const entered = this.#entering.then(() => this.#prepare(log));
    this.#entering = entered.catch(() => {});
    return entered;
  }

  /** Every case calls this, entered or not. The last one waits for the rest, and gets what went wrong afterwards. */
  async leave(planned: PlannedCase, log: Log): Promise<string[]> {
    if (planned !== this.cases.at(-1)) {
      this.#setUp?.fileProcess.drain(log);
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
      const obstacles = [await this.#tearDown(), this.isLastOfFile ? await this.onDemand.close() : undefined];
      return obstacles.flatMap((each) => (each?.status === 'error' ? each.reason : []));
    } finally {
      this.onDemand.fileProcess?.drain(log);
      this.#finish();
    }
  }

  async #prepare(log: Log): Promise<FileProcess | Obstacle> {
    if (this.#setUp && (this.#setUp.obstacle || this.#setUp.fileProcess.alive))
      return this.#setUp.obstacle ?? this.#setUp.fileProcess;
    const fileProcess = await this.onDemand.get(log);
    if (!(fileProcess instanceof FileProcess)) return fileProcess;
    const [{ declared, index }] = this.cases;
    const obstacle = declared?.hasSuiteHooks ? await fileProcess.runHook('suiteSetup', index) : undefined;
    fileProcess.drain(log);
    this.#setUp = { fileProcess, obstacle };
    if (!obstacle) this.onDemand.anticipate(this.#supervisors);
    return obstacle ?? fileProcess;
  }

  async #tearDown(): Promise<Obstacle | undefined> {
    const [{ declared, index }] = this.cases;
    if (!this.#setUp || this.#setUp.obstacle || !declared?.hasSuiteHooks) return;
    return this.#setUp.fileProcess.runHook('suiteTeardown', index);
  }
}

export function stagesOf(session: Session, file: PlannedFile, jobs: number): Stage[] {
  const onDemand = new ProcessOnDemand(session, file);
  const keyOf = ({ declared }: PlannedCase) => (declared?.hasSuiteHooks ? declared.fixture : undefined);
  const stages: Stage[] = [];
  for (const planned of file.cases) {
    const last = stages.at(-1);
    if (!last || keyOf(last.cases[0]) !== keyOf(planned)) stages.push(new Stage(onDemand, jobs, last));
    stages[stages.length - 1].cases.push(planned);
  }
  stages[stages.length - 1].isLastOfFile = true;
  return stages;
}
