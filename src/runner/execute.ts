// Runs a plan and emits its events. It formats nothing.

import { release } from 'node:os';
import { type Emit, emptyTotals, isFailure, type RunStartEvent, type Totals } from '../shared/events';
import { Lanes } from '../shared/util/lanes';
import { OrderedEvents } from './ordered-events';
import type { PlannedCase, PlannedFile } from './plan/discover';
import type { Plan } from './plan/plan';
import { note } from './processes/job-log';
import { rerunCommand } from './rerun';
import { decide, type Run } from './run-case';
import { startCases } from './schedule';
import type { Stage } from './stage';

export interface ExecuteOptions {
  jobs?: number;
  bail?: boolean;
  /** The flags that a rerun of one case should keep. */
  rerunFlags?: string[];
}

/** While this much output waits behind a slow case, no further case starts. */
const MOST_HELD_BYTES = 64 * 2 ** 20;

export function runStartEvent({ files }: Plan): RunStartEvent {
  const all = files.flatMap(({ cases }) => cases);
  const groups = new Set(
    all.map(({ id, declared }) => `${id.file}\0${declared?.fixture}\0${declared?.variant}`),
  );
  return {
    type: 'run-start',
    plan: { cases: all.length, suites: files.length, groups: groups.size },
    kernel: release(),
  };
}

export async function execute(run: Run, plan: Plan, options: ExecuteOptions, emit: Emit): Promise<Totals> {
  const started = process.uptime();
  const totals = emptyTotals();
  const events = new OrderedEvents(emit);
  const lanes = new Lanes(options.jobs ?? 1);

  async function report(file: PlannedFile, stage: Stage, planned: PlannedCase): Promise<void> {
    const turn = events.nextTurn();
    turn.emit({ type: 'case-start', ...planned.id });
    for (const event of file.log) turn.emit(event);
    const { status, reason, timedOut, flaky, durationMs = 0 } = await decide(run, stage, planned, turn.emit);
    const rerun = isFailure(status) ? rerunCommand(planned, options.rerunFlags) : undefined;
    if (isFailure(status) && options.bail) run.bailed = true;
    totals[status]++;
    turn.emit({ type: 'case-end', ...planned.id, status, reason, timedOut, flaky, durationMs, rerun });
    turn.end();
  }

  emit(runStartEvent(plan));
  for (const text of plan.notes) emit(note(text));
  for (const file of plan.files) {
    events.emitInTurn({ type: 'suite-start', name: file.name, planned: file.cases.length });
    await startCases(
      run.session,
      lanes,
      file,
      (stage, planned) => report(file, stage, planned),
      () => events.held < MOST_HELD_BYTES,
    );
    events.emitInTurn({ type: 'suite-end', name: file.name });
  }
  await lanes.idle();
  emit({ type: 'run-end', totals, durationMs: (process.uptime() - started) * 1000 });
  return totals;
}
