// Runs a plan in as many guests as it takes. A case has a verdict only when a guest has sent one, or was lost over it.

import { faultNote } from '../runner/fault-trail';
import type { Ledger } from '../runner/ledger';
import type { PlannedFile } from '../runner/plan/discover';
import { note } from '../runner/processes/job-log';
import type { Obstacle } from '../runner/verdict';
import { type Guest, GuestLost } from './guest';
import { BootFailure, consoleEvents, type Guests } from './guests';
import type { Kunit } from './kunit';

export type Isolation = 'file' | 'case';

async function runBatch(guest: Guest, guests: Guests, ledger: Ledger, files: PlannedFile[]): Promise<void> {
  const batch = files.flatMap(({ cases }) => cases);
  let started = 0;
  // The last verdict counts only if the guest lives to answer the call.
  let endLast: (() => void) | undefined;
  guest.onCase = (message) => {
    const planned = batch[message.at];
    const entry = ledger.running.get(planned);
    if (message.type === 'log') entry?.log(message.event);
    else if (message.type === 'ended') {
      if (ledger.running.size === 1 && started === batch.length) endLast = () => entry?.end(message.verdict);
      else entry?.end(message.verdict);
    } else if (planned === ledger.next) {
      started++;
      if (ledger.running.size === 0) guest.console.forget();
      guest.send({ type: 'proceed', obstacle: ledger.startNext(guests.obstacleTo(planned)).obstacle });
    }
  };
  // A case may silence the guest for as long as it may run, as by suspending it.
  const limits = () =>
    [...ledger.running.keys()].map(({ declared, program }) => (declared ?? program)?.timeout);
  const seconds = () => Math.max(guests.secondsFor(0), ...limits().map((limit) => guests.secondsFor(limit)));
  await guest.call('run', files, { seconds, ofSilence: true });
  endLast?.();
  if (ledger.running.size > 0 || started < batch.length)
    throw new GuestLost('The guest finished without a result for the case', 'died');
}

/** No `xfail` or retry excuses this. Between two cases it falls to the next, as a kernel report does. */
function blame(ledger: Ledger, lost: GuestLost): void {
  if (ledger.running.size === 0 && ledger.next) ledger.startNext();
  const { size } = ledger.running;
  const shared = size > 1 ? ` (the blame is shared: ${size} cases were running)` : '';
  for (const [{ declared }, { log, end }] of ledger.running) {
    if (lost.kind === 'interrupted') {
      end({ status: 'error', reason: lost.message });
      continue;
    }
    for (const event of [...consoleEvents(lost), note(lost.message + shared)])
      log({ ...event, test: declared?.test });
    if (lost.fault) log(faultNote(lost.fault, declared?.test));
    end({ status: 'fail', reason: lost.message, timedOut: lost.kind === 'hung' || undefined });
  }
}

const isKunit = ({ cases }: PlannedFile): boolean => cases[0].declared?.kunit !== undefined;

function nextBatch({ waiting }: Ledger, isolation: Isolation | undefined): PlannedFile[] {
  const [file] = waiting;
  const other = waiting.findIndex((each) => isKunit(each) !== isKunit(file));
  if (!isolation) return other < 0 ? waiting : waiting.slice(0, other);
  return [isolation === 'file' ? file : { ...file, cases: file.cases.slice(0, 1) }];
}

function guestsToCome({ waiting }: Ledger, isolation: Isolation): number {
  const counts = waiting.map((file) =>
    isKunit(file) ? 0 : file.cases.filter(({ obstacle }) => !obstacle).length,
  );
  return counts.reduce((sum, count) => sum + (isolation === 'case' ? count : Math.sign(count)), 0);
}

export async function executeInGuests(
  guests: Guests,
  ledger: Ledger,
  isolation?: Isolation,
  kunit?: Kunit,
): Promise<void> {
  let unbootable: Obstacle | undefined;
  for (let first = ledger.next; first; first = ledger.next) {
    const obstacle = ledger.obstacleTo(first) ?? guests.obstacleTo(first) ?? unbootable;
    if (obstacle) {
      ledger.startNext(obstacle).end(obstacle);
      if (obstacle === unbootable) unbootable.log = [];
      continue;
    }
    try {
      const files = nextBatch(ledger, isolation);
      if (kunit && isKunit(files[0])) {
        await guests.discard();
        await kunit.run(
          ledger,
          files.flatMap(({ cases }) => cases),
        );
        continue;
      }
      if (isolation) guests.expect(guestsToCome(ledger, isolation));
      await runBatch(await guests.ready(), guests, ledger, files);
      // It will serve the next round, if there is one.
      if (!isolation) continue;
    } catch (error) {
      if (error instanceof GuestLost) blame(ledger, error);
      else if (error instanceof BootFailure) {
        unbootable = { status: 'error', reason: error.reason, log: error.log };
        // One that was to be tried again.
        for (const { end } of ledger.running.values()) end(unbootable);
      } else throw error;
    }
    await guests.discard();
  }
}
