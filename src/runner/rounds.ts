// `--until-failure`: runs the plan round after round. Only the last round is reported, so the plan line holds.

import type { Emit, ResultEvent, Totals } from '../shared/events';
import { countCases, countFailures } from '../shared/events';
import { note } from './processes/job-log';
import type { Session } from './session';

const MOST_WARNINGS = 20;

export interface Rounds {
  count?: number;
  seconds?: number;
}

export async function runRounds(
  { count = Infinity, seconds = Infinity }: Rounds,
  { limits }: Session,
  runRound: (emit: Emit) => Promise<Totals>,
  emit: Emit,
): Promise<Totals> {
  const started = performance.now();
  /** By full name. A warning of an earlier round still stands. */
  const warnings = new Map<string, Set<string>>();
  for (let round = 1; ; round++) {
    const events: ResultEvent[] = [];
    if (process.stderr.isTTY) process.stderr.write(`round ${round}\r`);
    const totals = await runRound((event) => events.push(event));
    if (process.stderr.isTTY) process.stderr.write('\x1b[K');
    for (const event of events) {
      if (event.type !== 'case-end') continue;
      const all = new Set([...(warnings.get(event.fullName) ?? []), ...(event.warnings ?? [])]);
      if (all.size === 0) continue;
      event.warnings = [...all].slice(0, MOST_WARNINGS);
      warnings.set(event.fullName, new Set(event.warnings));
    }
    const durationMs = performance.now() - started;
    const isOver = round >= count || durationMs >= seconds * 1000 || totals.skip === countCases(totals);
    const ending =
      (limits.interruption && `Interrupted in round ${round}`) ||
      (countFailures(totals) > 0 && `Failed in round ${round}`) ||
      (isOver && `No failure in ${round} ${round === 1 ? 'round' : 'rounds'}`);
    if (!ending) continue;
    for (const event of events.slice(0, -1)) emit(event);
    emit(note(ending));
    emit({ type: 'run-end', totals, durationMs });
    return totals;
  }
}
