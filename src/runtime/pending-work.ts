// Work that user code started and did not await. A check in it would be lost if the process just ended.

import { native } from '../native/addon';
import { drainTicks, type Steps } from './steps';

const PATIENCE_MS = 500;
/** These wait for others, not for something that the test has set in motion. */
const PASSIVE = /Server|UDP|Signal|FSEvent|StatWatcher/;

// Taken now, since a test may install fake timers.
const { setImmediate, setTimeout } = globalThis;
const now = (): number => process.uptime() * 1000;

let inherited: string[] = [];

function pendingWork(): string[] {
  if (!native.loopAlive()) return [];
  const pending = process.getActiveResourcesInfo().filter((kind) => !PASSIVE.test(kind));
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
  if (!native.loopAlive()) return [];
  if (!native.isConfined() && native.loopUsable()) {
    const deadline = now() + PATIENCE_MS;
    yield* waitWhile(() => pendingWork().length > 0 && now() < deadline);
  }
  return [...new Set(pendingWork())];
}

/** Before forking: a request in the thread pool would never complete in the child. */
export function* quiesce(): Steps {
  yield* finishPendingWork();
  yield* waitWhile(() => native.requestsInFlight() > 0);
  inherited = native.loopAlive() ? process.getActiveResourcesInfo() : [];
}
