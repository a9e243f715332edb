// Time limits, and stopping early. Both end in killing a job from outside.

import type { JobState, Supervisor } from './supervisor';

const DEFAULT_SECONDS = 30;
/** One Ctrl-C can arrive twice: from the terminal, and again from `npx` or `timeout`, which pass it on. */
const ECHO_SECONDS = 2;
/** Between SIGTERM and SIGKILL. */
const CLEANUP_SECONDS = 10;
const LONGEST_TIMER_MS = 2 ** 31 - 1;

export interface LimitOptions {
  /** For whatever declares no limit of its own. */
  timeout?: number;
  timeoutScale?: number;
}

export type JobEnd = JobState & { timedOutAfter?: number };

export interface Watch {
  /** Stops watching, and says what a job's end means. */
  settle(state: JobState): JobEnd;
  cancel(): void;
}

/** An interruption spares a `cleanup` the first time. A `program` gets SIGTERM before SIGKILL. */
export type JobKind = 'test' | 'cleanup' | 'program';

interface Watched {
  kind: JobKind;
  cutShort?: boolean;
  stop(atOnce: boolean): void;
}

const after = (seconds: number, action: () => void): NodeJS.Timeout =>
  setTimeout(action, Math.min(seconds * 1000, LONGEST_TIMER_MS));

export class Limits {
  /** Why the run is being cut short. */
  interruption?: string;
  #interruptedAt = Infinity;
  #interruptedTwice = false;
  readonly #watched = new Set<Watched>();

  constructor(private readonly options: LimitOptions = {}) {}

  seconds(declared?: number, fallback = DEFAULT_SECONDS): number {
    const scaled = (declared ?? this.options.timeout ?? fallback) * (this.options.timeoutScale ?? 1);
    return Number(scaled.toPrecision(6));
  }

  /** The first call kills what is under test and lets cleanups run. A later one kills those too. */
  interrupt(why: string): void {
    this.#interruptedAt = Math.min(this.#interruptedAt, process.uptime());
    this.#interruptedTwice = process.uptime() - this.#interruptedAt > ECHO_SECONDS;
    this.interruption ??= why;
    this.#killInterrupted();
  }

  /** Kills the supervisor's job when `seconds` are over or the run is interrupted. */
  watch(supervisor: Supervisor, seconds: number, kind: JobKind = 'test'): Watch {
    let mayAsk = kind === 'program';
    let timer = after(seconds, () => stop(false));
    const stop = (atOnce: boolean) => {
      if (atOnce || kind !== 'program') return supervisor.kill();
      if (!mayAsk) return;
      mayAsk = false;
      supervisor.terminate();
      clearTimeout(timer);
      timer = after(this.seconds(CLEANUP_SECONDS), () => supervisor.kill());
    };
    const entry: Watched = { kind, stop };
    this.#watched.add(entry);
    if (this.interruption) this.#killInterrupted();
    const cancel = () => {
      clearTimeout(timer);
      this.#watched.delete(entry);
    };
    const settle = (state: JobState) => {
      cancel();
      if (!state.killed) return state;
      return entry.cutShort ? { ...state, lost: this.interruption } : { ...state, timedOutAfter: seconds };
    };
    return { settle, cancel };
  }

  #killInterrupted(): void {
    for (const entry of this.#watched) {
      if (entry.kind === 'cleanup' && !this.#interruptedTwice) continue;
      entry.cutShort = true;
      entry.stop(this.#interruptedTwice);
    }
  }
}
