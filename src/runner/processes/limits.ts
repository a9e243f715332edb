// Time limits, and stopping early. Both end in killing a job from outside.

import type { JobState, Supervisor } from './supervisor';

const DEFAULT_SECONDS = 30;
/** One Ctrl-C can arrive twice: from the terminal, and again from `npx` or `timeout`, which pass it on. */
const ECHO_SECONDS = 2;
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

export class Limits {
  /** Why the run is being cut short. */
  interruption?: string;
  #interruptedAt = Infinity;
  #interruptedTwice = false;
  readonly #watched = new Set<{ supervisor: Supervisor; isCleanup: boolean; cutShort?: boolean }>();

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
  watch(supervisor: Supervisor, seconds: number, isCleanup = false): Watch {
    const entry = { supervisor, isCleanup, cutShort: false };
    const timer = setTimeout(() => supervisor.kill(), Math.min(seconds * 1000, LONGEST_TIMER_MS));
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
      if (entry.isCleanup && !this.#interruptedTwice) continue;
      entry.cutShort = true;
      entry.supervisor.kill();
    }
  }
}
