// The host's account of a plan: which cases have started and ended, and their events in the plan's order.

import { type Emit, emptyTotals, isFailure, type LogEvent } from '../shared/events';
import { OrderedEvents, type Turn } from './ordered-events';
import type { PlannedCase, PlannedFile } from './plan/discover';
import type { Plan } from './plan/plan';
import { rerunCommand } from './rerun';
import type { Verdict } from './verdict';

export interface Line {
  file: PlannedFile;
  planned: PlannedCase;
}

export class Ledger {
  readonly totals = emptyTotals();
  readonly running = new Map<Line, Turn>();
  readonly #lines: Line[];
  readonly #events: OrderedEvents;
  #started = 0;

  constructor(
    { files }: Plan,
    emit: Emit,
    private readonly rerunFlags?: string[],
  ) {
    this.#lines = files.flatMap((file) => file.cases.map((planned) => ({ file, planned })));
    this.#events = new OrderedEvents(emit);
  }

  /** Cases start in the plan's order. */
  get next(): Line | undefined {
    return this.#lines[this.#started];
  }

  get waiting(): Line[] {
    return this.#lines.slice(this.#started);
  }

  startNext(): Line {
    const line = this.#lines[this.#started++];
    const { name, cases, log } = line.file;
    if (line.planned === cases[0])
      this.#events.emitInTurn({ type: 'suite-start', name, planned: cases.length });
    const turn = this.#events.nextTurn();
    this.running.set(line, turn);
    turn.emit({ type: 'case-start', ...line.planned.id });
    for (const event of log) turn.emit(event);
    if (line.planned === cases.at(-1)) this.#events.emitInTurn({ type: 'suite-end', name });
    return line;
  }

  log(line: Line, event: LogEvent): void {
    this.running.get(line)?.emit(event);
  }

  end(line: Line, { status, reason, timedOut, flaky, durationMs = 0 }: Verdict, log: LogEvent[] = []): void {
    const turn = this.running.get(line);
    if (!turn) return;
    this.running.delete(line);
    this.totals[status]++;
    const rerun = isFailure(status) ? rerunCommand(line.planned, this.rerunFlags) : undefined;
    for (const event of log) turn.emit(event);
    turn.emit({ type: 'case-end', ...line.planned.id, status, reason, timedOut, flaky, durationMs, rerun });
    turn.end();
  }
}
