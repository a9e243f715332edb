// Work that user code started and did not await. A check in it would be lost if the process just ended.

import { native } from '../../shared/addon';
import { drainTicks, type Steps } from './steps';
import { runningWorkers } from './workers';

const PATIENCE_MS = 500;
/** For work that is under way, as against waiting for a time or an event that may never come. */
const BUSY_PATIENCE_MS = 5000;
/** These wait for others, not for something that the test has set in motion. */
const PASSIVE = /Server|UDP|Signal|FSEvent|StatWatcher/;

// Taken now, since a test may install fake timers.
const { setImmediate, setTimeout } = globalThis;
const now = (): number => process.uptime() * 1000;

let inherited: string[] = [];

/** Node's own list of resources leaves these out. */
function busyWork(): string[] {
  return [
    ...(runningWorkers.size > 0 ? ['Worker'] : []),
    ...(native.requestsInFlight() > 0 ? ['Request'] : []),
  ];
}

// Not `uv_loop_alive`: it is false inside a timer's callback, even with other timers pending.
function pendingWork(): string[] {
  const pending = [...busyWork(), ...process.getActiveResourcesInfo().filter((kind) => !PASSIVE.test(kind))];
  for (const kind of inherited) {
    if (pending.includes(kind)) pending.splice(pending.indexOf(kind), 1);
  }
  return pending;
}

function* waitWhile(condition: () => boolean): Steps {
  for (let turn = 0; condition(); turn++) {
    const schedule: (callback: () => void) => unknown = turn < 2 ? setImmediate : setTimeout;
    yield { what: 'Pending work', run: () => new Promise<void>((resolve) => schedule(resolve)) };
    yield drainTicks;
  }
}

/** Gives pending work a moment to finish, and returns the kinds that did not. */
export function* finishPendingWork(): Steps<string[]> {
  yield drainTicks;
  if (pendingWork().length === 0) return [];
  if (!native.isConfined() && native.loopUsable()) {
    const started = now();
    let [lastBusy, lastLook] = [started, started];
    yield* waitWhile(() => {
      if (busyWork().length > 0) lastBusy = Math.min(now(), started + BUSY_PATIENCE_MS);
      // By the look before this one, so that a process that was kept off the CPU still runs what is overdue.
      const inTime = lastLook < lastBusy + PATIENCE_MS;
      lastLook = now();
      return inTime && pendingWork().length > 0;
    });
  }
  return [...new Set(pendingWork())];
}

/** Before forking: a request in the thread pool would never complete in the child. */
export function* quiesce(): Steps {
  yield* finishPendingWork();
  yield* waitWhile(() => native.requestsInFlight() > 0);
  inherited = process.getActiveResourcesInfo();
}
