// The account of a run, wherever its cases run: which are still to start, their events in the plan's order, and
// the totals. It formats nothing.

import {
  countFailures,
  type Emit,
  emptyTotals,
  isFailure,
  type RunStartEvent,
  type Totals,
  withWarnings,
} from '../shared/events';
import { faultFlag, faultInWords } from '../shared/fault-text';
import type { Fault } from '../shared/probes';
import { groupBy } from '../shared/util/group-by';
import { OrderedEvents } from './ordered-events';
import type { PlannedCase, PlannedFile } from './plan/discover';
import type { Plan } from './plan/plan';
import { type Log, note } from './processes/job-log';
import type { Limits } from './processes/limits';
import { rerunCommand } from './rerun';
import type { Obstacle, Policy, Verdict } from './verdict';
import { applyPolicy, withIncidents } from './verdict';

/** While this much output waits behind a slow case, no further case should start. */
const MOST_HELD_BYTES = 64 * 2 ** 20;

export interface LedgerSettings extends Policy {
  bail?: boolean;
  /** How the command that reruns one case begins. */
  rerun?: string[];
}

/** A case that has started. */
export interface Entry {
  /** Set if it is not to be attempted. */
  obstacle?: Obstacle;
  log: Log;
  end(verdict: Verdict): void;
}

export class Ledger {
  readonly running = new Map<PlannedCase, Entry>();
  readonly #totals = emptyTotals();
  readonly #cases: { file: PlannedFile; planned: PlannedCase }[];
  readonly #events: OrderedEvents;
  readonly #opened = process.uptime();
  #started = 0;

  constructor(
    { files, notes }: Plan,
    underTest: Pick<RunStartEvent, 'kernel' | 'build'>,
    private readonly settings: LedgerSettings,
    private readonly limits: Pick<Limits, 'interruption'>,
    private readonly emit: Emit,
  ) {
    this.#cases = files.flatMap((file) => file.cases.map((planned) => ({ file, planned })));
    this.#events = new OrderedEvents(emit);
    const groups = new Set(
      this.#cases.map(
        ({ planned: { id, declared } }) => `${id.file}\0${declared?.fixture}\0${declared?.variant}`,
      ),
    ).size;
    emit({
      type: 'run-start',
      plan: { cases: this.#cases.length, suites: files.length, groups },
      ...underTest,
    });
    for (const text of notes) emit(note(text));
  }

  /** Cases start in the plan's order. */
  get next(): PlannedCase | undefined {
    return this.#cases[this.#started]?.planned;
  }

  /** The files, with only the cases that are still to start. */
  get waiting(): PlannedFile[] {
    const byFile = groupBy(this.#cases.slice(this.#started), ({ file }) => file);
    return [...byFile].map(([file, rest]) => ({ ...file, cases: rest.map(({ planned }) => planned) }));
  }

  get hasRoom(): boolean {
    return this.#events.held < MOST_HELD_BYTES;
  }

  obstacleTo({ obstacle }: PlannedCase): Obstacle | undefined {
    const { interruption } = this.limits;
    if (obstacle) return obstacle;
    if (interruption) return { status: 'error', reason: interruption };
    if (this.settings.bail && countFailures(this.#totals))
      return { status: 'skip', reason: 'not run after a failure (--bail)', requested: true };
  }

  /** `otherObstacle` is one that only the place where the case would run knows of. */
  startNext(otherObstacle?: Obstacle): Entry {
    const { file, planned } = this.#cases[this.#started++];
    const { name, cases } = file;
    if (planned === cases[0]) this.#events.emitInTurn({ type: 'suite-start', name, planned: cases.length });
    const turn = this.#events.nextTurn();
    if (planned === cases.at(-1)) this.#events.emitInTurn({ type: 'suite-end', name });
    const obstacle = this.obstacleTo(planned) ?? otherObstacle;
    turn.emit({ type: 'case-start', ...planned.id });
    const warnings: string[] = [];
    let firstFault: Fault | undefined;
    const log: Log = (event) => {
      firstFault ??= event.fault;
      if (event.isWarning && !warnings.includes(event.text)) warnings.push(event.text);
      turn.emit(event);
    };
    const atLoad = planned === cases[0] ? file.atLoad : undefined;
    for (const event of [...(atLoad?.log ?? []), ...(obstacle?.log ?? [])]) log(event);

    const end = (given: Verdict) => {
      if (!this.running.delete(planned)) return;
      const verdict = withIncidents(given, atLoad?.incidents ?? []);
      const {
        status,
        reason,
        timedOut,
        flaky,
        durationMs = 0,
      } = withWarnings({ ...applyPolicy(verdict, this.settings), warnings }, this.settings.strict);
      if (isFailure(status) && !isFailure(verdict.status)) log(note(reason, planned.declared?.test));
      this.#totals[status]++;
      const rerun = isFailure(status) ? rerunCommand(planned, this.settings.rerun) : undefined;
      const result = { ...planned.id, status, reason, timedOut, flaky, durationMs, rerun };
      if (rerun && firstFault) {
        result.reason += ` (with ${faultInWords(firstFault)})`;
        result.rerun += ` ${faultFlag(firstFault)}`;
      }
      turn.emit({ type: 'case-end', ...result, warnings: warnings.length > 0 ? warnings : undefined });
      turn.end();
    };
    const entry = { obstacle, log, end };
    this.running.set(planned, entry);
    return entry;
  }

  close(): Totals {
    this.emit({
      type: 'run-end',
      totals: this.#totals,
      durationMs: (process.uptime() - this.#opened) * 1000,
    });
    return this.#totals;
  }
}
