// Runs a plan and emits its events. It formats nothing.

import { release } from 'node:os';
import { type Emit, emptyTotals, type Totals } from '../results/events';
import type { PlannedCase } from './discover';
import { ForkerGone } from './forker';
import { Host } from './host';
import { type Log, note } from './job-log';
import type { Plan } from './plan';
import { type Attempt, attemptCase } from './run-case';
import type { Session } from './session';
import { type Stage, stagesOf } from './stage';
import { judge, type Verdict } from './verdict';

export interface ExecuteOptions {
  emit: Emit;
  /** Resolves when what was emitted has left the process, so that a kernel panic cannot take it along. */
  flushed(): Promise<void> | undefined;
}

async function attempt(
  session: Session,
  stage: Stage,
  planned: PlannedCase,
  log: Log,
): Promise<Attempt | Verdict> {
  const { declared, index, obstacle } = planned;
  const { interruption } = session.limits;
  if (obstacle || !declared) return obstacle as Verdict;
  if (interruption) return { status: 'error', reason: interruption };
  try {
    const host = await stage.enter(log);
    if (!(host instanceof Host)) return host;
    const isLast = planned === stage.cases.at(-1);
    return await attemptCase({ session, forker: host.forker, declared, index, log, isLast });
  } catch (error) {
    if (error instanceof ForkerGone) return { status: 'error', reason: error.message };
    throw error;
  }
}

export async function execute(
  session: Session,
  plan: Plan,
  { emit, flushed }: ExecuteOptions,
): Promise<Totals> {
  const started = performance.now();
  const totals = emptyTotals();
  const all = plan.files.flatMap(({ cases }) => cases);
  const groups = new Set(
    all.map(({ id, declared }) => `${id.file}\0${declared?.fixture}\0${declared?.variant}`),
  );
  emit({
    type: 'run-start',
    plan: { cases: all.length, suites: plan.files.length, groups: groups.size },
    kernel: release(),
  });
  for (const text of plan.notes) emit(note(text));
  for (const file of plan.files) {
    emit({ type: 'suite-start', name: file.name, planned: file.cases.length });
    for (const stage of stagesOf(session, file)) {
      for (const planned of stage.cases) {
        emit({ type: 'case-start', ...planned.id });
        for (const event of file.log) emit(event);
        await flushed();
        const result = await attempt(session, stage, planned, emit);
        const incidents = await stage.leave(planned, emit);
        const { remark, ...verdict } = 'facts' in result ? judge({ ...result.facts, incidents }) : result;
        if (remark) emit(note(remark, planned.declared?.test));
        totals[verdict.status]++;
        emit({
          type: 'case-end',
          ...planned.id,
          ...verdict,
          durationMs: 'facts' in result ? result.durationMs : 0,
        });
      }
    }
    emit({ type: 'suite-end', name: file.name });
  }
  emit({ type: 'run-end', totals, durationMs: performance.now() - started });
  return totals;
}
