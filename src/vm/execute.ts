// Runs a plan in as many guests as it takes. A case has a verdict only when a guest has sent one, or was lost over it.

import { runStartEvent } from '../runner/execute';
import { Ledger, type Line } from '../runner/ledger';
import type { PlannedFile } from '../runner/plan/discover';
import type { Plan } from '../runner/plan/plan';
import { note } from '../runner/processes/job-log';
import type { Limits } from '../runner/processes/limits';
import { applyPolicy, type Verdict } from '../runner/verdict';
import { countFailures, type Emit, type Totals } from '../shared/events';
import { type Guest, GuestLost } from './guest';
import { BootFailure, consoleEvents, type Guests, type Hindrance } from './guests';

export type Isolation = 'file' | 'case';

function asFiles(lines: Line[], guests: Guests): PlannedFile[] {
  const files = new Map<PlannedFile, PlannedFile>();
  for (const { file, planned } of lines) {
    if (!files.has(file)) files.set(file, { ...file, cases: [], log: [] });
    files
      .get(file)
      ?.cases.push({ ...planned, obstacle: planned.obstacle ?? guests.hindranceTo(planned)?.obstacle });
  }
  return [...files.values()];
}

async function runBatch(guest: Guest, guests: Guests, ledger: Ledger, batch: Line[]): Promise<void> {
  let started = 0;
  // The last verdict counts only if the guest lives to answer the call.
  let last: [Line, Verdict] | undefined;
  guest.onCase = (message) => {
    const line = batch[message.at];
    if (message.type === 'log') ledger.log(line, message.event);
    else if (message.type === 'ended') {
      if (ledger.running.size === 1 && started === batch.length) last = [line, message.verdict];
      else ledger.end(line, message.verdict);
    } else if (line === ledger.next) {
      started++;
      if (ledger.running.size === 0) guest.console.forget();
      ledger.startNext();
      if (!line.planned.obstacle)
        for (const event of guests.hindranceTo(line.planned)?.log ?? []) ledger.log(line, event);
      guest.send({ type: 'proceed' });
    }
  };
  // A case may silence the guest for as long as it may run, as by suspending it.
  const limits = () =>
    [...ledger.running.keys()].map(({ planned }) => (planned.declared ?? planned.program)?.timeout);
  const seconds = () => Math.max(guests.secondsFor(0), ...limits().map((limit) => guests.secondsFor(limit)));
  await guest.call('run', asFiles(batch, guests), { seconds, ofSilence: true });
  if (last) ledger.end(...last);
  if (ledger.running.size > 0 || started < batch.length)
    throw new GuestLost('The guest finished without a result for the case', 'died');
}

/** No `xfail` or retry excuses this. Between two cases it falls to the next, as a kernel report does. */
function blame(ledger: Ledger, lost: GuestLost): void {
  if (ledger.running.size === 0 && ledger.next) ledger.startNext();
  const suspects = [...ledger.running.keys()];
  for (const line of suspects) {
    if (lost.kind === 'interrupted') {
      ledger.end(line, { status: 'error', reason: lost.message });
      continue;
    }
    const shared = suspects.length > 1 ? ` (the blame is shared: ${suspects.length} cases were running)` : '';
    const log = [...consoleEvents(lost), note(lost.message + shared)];
    const verdict: Verdict = {
      status: 'fail',
      reason: lost.message,
      timedOut: lost.kind === 'hung' || undefined,
    };
    ledger.end(
      line,
      verdict,
      log.map((event) => ({ ...event, test: line.planned.declared?.test })),
    );
  }
}

export async function executeInGuests(
  guests: Guests,
  plan: Plan,
  { limits, isolation, emit }: { limits: Limits; isolation?: Isolation; emit: Emit },
): Promise<Totals> {
  const started = performance.now();
  const { settings, release } = guests.booter;
  const ledger = new Ledger(plan, emit, settings.rerunFlags);
  let unbootable: Hindrance | undefined;

  /** What is known of a case without a guest. */
  function hindranceTo({ planned }: Line): Hindrance | undefined {
    if (planned.obstacle) return { obstacle: planned.obstacle, log: [] };
    if (limits.interruption) return { obstacle: { status: 'error', reason: limits.interruption }, log: [] };
    if (settings.bail && countFailures(ledger.totals))
      return {
        obstacle: { status: 'skip', reason: 'not run after a failure (--bail)', requested: true },
        log: [],
      };
    return guests.hindranceTo(planned) ?? unbootable;
  }

  emit({ ...runStartEvent(plan), kernel: release });
  for (const text of plan.notes) emit(note(text));
  for (let first = ledger.next; first; first = ledger.next) {
    const hindrance = hindranceTo(first);
    if (hindrance) {
      ledger.end(ledger.startNext(), applyPolicy(hindrance.obstacle, settings), hindrance.log);
      if (hindrance === unbootable) unbootable.log = [];
      continue;
    }
    const batch =
      isolation === 'case' ? [first] : ledger.waiting.filter(({ file }) => !isolation || file === first.file);
    try {
      await runBatch(await guests.ready(), guests, ledger, batch);
    } catch (error) {
      if (error instanceof GuestLost) blame(ledger, error);
      else if (error instanceof BootFailure)
        unbootable = { obstacle: { status: 'error', reason: error.reason }, log: error.log };
      else throw error;
    }
    await guests.discard();
  }
  emit({ type: 'run-end', totals: ledger.totals, durationMs: performance.now() - started });
  return ledger.totals;
}
