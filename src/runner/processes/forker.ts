// The runner's side of src/forked/runtime/serve.ts: requests to the zygote or a file process, and the supervisors it has forked.

import { FrameType } from '../../shared/addon';
import type { CompileRequest, Report, Request } from '../../shared/protocol';
import { UserError } from '../../shared/util/user-error';
import { Channel } from './channel';
import { cannotFork } from './resources';
import { Supervisor } from './supervisor';

/** The process is gone or cannot fork, so the request has no answer. */
export class ForkerGone extends UserError {}

/** Forking and reaping run no user code, so only a process that someone has stopped takes this long. */
const ANSWER_PATIENCE_MS = 60_000;

export class Forker {
  readonly #awaited: { resolve(value: unknown): void; reject(error: Error): void }[] = [];
  readonly #supervisors = new Set<Supervisor>();
  /** Oldest first, so that they take turns: one forks its next job while another's runs. */
  readonly #idle: Promise<Supervisor | undefined>[] = [];
  /** Why the process is gone. */
  epitaph: () => Promise<string> | string = () => 'the process that ktest forks from has died';

  constructor(
    compile?: (request: CompileRequest) => Promise<unknown>,
    readonly channel = new Channel(),
  ) {
    this.channel.onFrame = async (_, payload) => {
      const report: Report = JSON.parse(payload.toString());
      if (report.type === 'reply') this.#awaited.shift()?.resolve(report.value);
      else this.channel.send(FrameType.Message, await compile?.(report.request));
    };
    this.channel.closed.then(async () => {
      for (const { reject } of this.#awaited.splice(0)) reject(new ForkerGone(await this.epitaph()));
    });
  }

  /** Without a request, waits for the reply that a file process sends unasked. */
  async ask(request?: Request, fd?: number): Promise<unknown> {
    if (!this.channel.isOpen) throw new ForkerGone(await this.epitaph());
    return new Promise((resolve, reject) => {
      this.#awaited.push({ resolve, reject });
      if (request) this.channel.send(FrameType.Message, request, fd);
    });
  }

  /** A supervisor with no job. Give it back with `release`. */
  async acquire(): Promise<Supervisor> {
    while (this.#idle.length > 0) {
      const idle = await this.#idle.shift();
      if (idle?.usable) return idle;
      if (idle) await this.retire(idle);
    }
    return this.#fork();
  }

  /** Sees to it that `count` supervisors are idle, each with a job forked, without waiting for them. */
  stock(count: number): void {
    while (this.#idle.length < count) this.#idle.push(this.#fork().catch(() => undefined));
  }

  async release(supervisor: Supervisor): Promise<void> {
    if (supervisor.usable) this.#idle.push(Promise.resolve(supervisor));
    else await this.retire(supervisor);
  }

  /** Supervisors are snapshots of this process, so they must go before it changes. */
  async retireIdle(): Promise<void> {
    for (const idle of await Promise.all(this.#idle.splice(0))) if (idle) await this.retire(idle);
  }

  /** Tells the process to exit once its supervisors have. */
  dismiss(): void {
    const exit = () => {
      const supervisors = [...this.#supervisors];
      for (const supervisor of supervisors) supervisor.close();
      const request: Request = { type: 'exit', supervisors: supervisors.map(({ pid }) => pid) };
      this.channel.send(FrameType.Message, request);
    };
    // Some may still be on their way.
    Promise.all(this.#idle.splice(0)).then(exit);
  }

  async #fork(): Promise<Supervisor> {
    const channel = new Channel();
    try {
      const pid = (await channel.handOver((fd) =>
        this.#askPromptly({ type: 'forkSupervisor' }, fd),
      )) as number;
      if (pid < 0) throw new ForkerGone(cannotFork(-pid));
      const supervisor = new Supervisor(pid, channel);
      this.#supervisors.add(supervisor);
      return supervisor;
    } catch (error) {
      channel.close();
      throw error;
    }
  }

  async retire(supervisor: Supervisor): Promise<void> {
    const lost = !supervisor.usable;
    this.#supervisors.delete(supervisor);
    supervisor.close();
    // If this process is gone too, its own supervisor has cleared up.
    await this.#askPromptly({ type: 'reapSupervisor', pid: supervisor.pid, lost }).catch(() => {});
  }

  #askPromptly(request: Request, fd?: number): Promise<unknown> {
    const giveUp = setTimeout(() => this.channel.close(), ANSWER_PATIENCE_MS);
    return this.ask(request, fd).finally(() => clearTimeout(giveUp));
  }
}
