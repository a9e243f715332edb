// The runner's side of src/forked/runtime/file-process.ts: one loaded copy of a test file.

import type { LogEvent } from '../../shared/events';
import type { DeclaredCase, JobCommand, Loaded, Request } from '../../shared/protocol';
import { describeSignal } from '../../shared/util/signals';
import type { Session } from '../session';
import type { Obstacle } from '../verdict';
import { Forker } from './forker';
import { JobLog, type Log } from './job-log';
import type { JobEnd, JobKind } from './limits';
import type { JobState, Supervisor } from './supervisor';

/** Exiting runs no user code, but must outlast a supervisor's wait for a stuck process. */
const EXIT_SECONDS = 60;

export function headline({ text, location }: LogEvent): string {
  const [first] = text.split('\n', 1);
  return location ? `${location.file}:${location.line}: ${first}` : first;
}

function describeEnd({ lost, timedOutAfter, signal, exitCode }: JobEnd): string {
  if (timedOutAfter) return `timed out after ${timedOutAfter} s`;
  if (lost) return lost;
  return signal ? `killed by signal ${describeSignal(signal)}` : `exited with code ${exitCode}`;
}

export class FileProcess {
  readonly forker: Forker;
  cases: DeclaredCase[] = [];
  /** The memory that the file takes. Set only while it has nothing running or open, and no hook has run. */
  bytesAtRest?: number;
  #closing?: Promise<Obstacle | undefined>;
  readonly #done: Promise<JobState>;
  readonly #log: JobLog;
  #backlog: LogEvent[] = [];
  /** Once set, the supervisor may be running another file's process. */
  #ended = false;
  /** The journal's counters when they were last looked at. */
  #seen = { failures: 0, skips: 0 };

  /** `staysLong` says that its supervisor will not be wanted for another. */
  static async start(session: Session, path: string, staysLong = false): Promise<FileProcess> {
    const compiled = await session.sources.compile({ path });
    if (session.sources.usesSys) await session.zygote.preloadSys();
    const { forker } = session.zygote;
    const command: JobCommand = { type: 'file', path, seconds: session.limits.seconds(), compiled };
    return new FileProcess(session, forker, await forker.acquire(), command, staysLong);
  }

  private constructor(
    private readonly session: Session,
    parent: Forker,
    private readonly supervisor: Supervisor,
    command: JobCommand,
    last: boolean,
  ) {
    this.forker = new Forker((request) => session.sources.compile(request));
    this.#log = new JobLog(session.sources, (event) => this.#backlog.push(event), '');
    const job = this.forker.channel.handOver((fd) =>
      supervisor.run(command, this.#log.listener, { fd, last }),
    );
    this.#done = job.then(async (state) => {
      this.#ended = true;
      this.#log.close(state);
      this.forker.dismiss();
      this.forker.channel.close();
      await (last ? parent.retire(supervisor) : parent.release(supervisor));
      return state;
    });
  }

  get alive(): boolean {
    return this.forker.channel.isOpen && !this.#closing;
  }

  /** Those that have not been drained. */
  get warnings(): string[] {
    return this.#backlog.filter(({ isWarning }) => isWarning).map(({ text }) => text);
  }

  async load(): Promise<Obstacle | undefined> {
    const { value, obstacle, end, hasOrphans } = await this.#call(
      undefined,
      this.session.limits.seconds(),
      'test',
    );
    if (end) return { status: 'error', reason: `${describeEnd(end)} while loading` };
    const { cases, bytes } = value as Loaded;
    this.cases = cases;
    if (!obstacle && !hasOrphans) this.bytesAtRest = bytes;
    if (this.bytesAtRest !== undefined) this.supervisor.doze();
    return obstacle;
  }

  async runHook(type: 'suiteSetup' | 'suiteTeardown', index: number): Promise<Obstacle | undefined> {
    this.bytesAtRest = undefined;
    await this.forker.retireIdle();
    this.#log.test = type;
    const seconds = this.session.limits.seconds(this.cases[index].hookTimeout);
    const { obstacle, end } = await this.#call(
      { type, index },
      seconds,
      type === 'suiteTeardown' ? 'cleanup' : 'test',
    );
    if (end) return { status: 'error', reason: `${type}: ${describeEnd(end)}` };
    return obstacle?.status === 'error'
      ? { status: 'error', reason: `${type}: ${obstacle.reason}` }
      : obstacle;
  }

  /** Ends the file process and all that it started. A check that failed in any of that is an obstacle. */
  close(): Promise<Obstacle | undefined> {
    const isFirst = !this.#closing;
    this.#closing ??= this.#close();
    return isFirst ? this.#closing : this.#closing.then(() => undefined);
  }

  async #close(): Promise<Obstacle | undefined> {
    this.#log.test = '';
    if (this.#ended) return this.#newObstacle(await this.#done);
    const watch = this.session.limits.watch(this.supervisor, EXIT_SECONDS, 'cleanup');
    this.forker.dismiss();
    return this.#newObstacle(watch.settle(await this.#done));
  }

  /** Hands over what the file process has logged since the last call. */
  drain(log: Log): void {
    for (const event of this.#backlog) log(event);
    this.#backlog = [];
  }

  async #call(
    request: Request | undefined,
    seconds: number,
    kind: JobKind,
  ): Promise<{ value?: unknown; obstacle?: Obstacle; end?: JobEnd; hasOrphans?: boolean }> {
    if (this.#ended) return { end: await this.#done };
    const watch = this.session.limits.watch(this.supervisor, seconds, kind);
    const answered = this.forker.ask(request).then(
      async (value) => ({ value, state: await this.supervisor.sync() }),
      () => this.#done.then(() => undefined),
    );
    const answer = await Promise.race([answered, this.#done.then(() => undefined)]);
    if (!answer || answer.state.killed) return { end: watch.settle(await this.#done) };
    watch.cancel();
    this.#log.flush();
    return {
      value: answer.value,
      obstacle: this.#newObstacle(answer.state),
      hasOrphans: answer.state.leftovers > 0,
    };
  }

  #newObstacle({ failures, skips, lost }: JobState): Obstacle | undefined {
    if (lost) return;
    const before = this.#seen;
    const { firstFailure, skipReason = '' } = this.#log;
    this.#seen = { failures, skips };
    this.#log.firstFailure = this.#log.skipReason = undefined;
    if (failures !== before.failures) {
      return { status: 'error', reason: firstFailure ? headline(firstFailure) : 'a check failed' };
    }
    return skips === before.skips ? undefined : { status: 'skip', reason: skipReason };
  }
}
