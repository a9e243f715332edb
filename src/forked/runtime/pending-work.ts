// Work that user code started and did not await. A check in it would be lost if the process just ended.

import { native } from '../../shared/addon';
import { recordWarning } from './journal';
import { setImmediate, setTimeout, uptime } from './real-timers';
import { drainTicks, isAwaiting, type Steps } from './steps';
import { runningWorkers } from './workers';

const PATIENCE_SECONDS = 0.5;
/** For work that is under way, as against waiting for a time or an event that may never come. */
const BUSY_PATIENCE_SECONDS = 5;
/** How much longer threads and children may compute. In CPU time, so that a busy machine changes no verdict. */
const OVERTIME_CPU_SECONDS = 1;
/** A handler may cause the next event for ever. */
const MOST_EVENT_TURNS = 1000;
/** These wait for others, not for something that the test has set in motion. */
const PASSIVE = /Server|UDP|Signal|FSEvent|StatWatcher/;

const { getActiveResourcesInfo } = process;

/** What the process that this one was forked from, or an earlier step, answers for. */
let inherited: string[] = [];
let inheritedListeners = 0;
let inheritedRequests = 0;
/** Turning the loop would run a test's timers twice, and take the events that its parent waits for. */
let sharesParentsWork = false;

/** Node's own list of resources leaves these out. */
function busyWork(): string[] {
  return [
    ...(runningWorkers.size > 0 ? ['Worker'] : []),
    ...(native.requestsInFlight() > inheritedRequests ? ['Request'] : []),
  ];
}

// Not `uv_loop_alive`: it is false inside a timer's callback, even with other timers pending.
const allWork = (): string[] => [
  ...busyWork(),
  ...getActiveResourcesInfo().filter((kind) => !PASSIVE.test(kind)),
];

function pendingWork(known = inherited): string[] {
  const pending = allWork();
  for (const kind of known) {
    if (pending.includes(kind)) pending.splice(pending.indexOf(kind), 1);
  }
  return pending;
}

const mayTurnLoop = (): boolean => !sharesParentsWork && !native.isConfined() && native.loopUsable();

function* waitWhile(condition: (turn: number) => boolean, pauses = true): Steps {
  for (let turn = 0; condition(turn); turn++) {
    const schedule: (callback: () => void) => unknown = pauses && turn >= 2 ? setTimeout : setImmediate;
    yield { what: 'Pending work', run: () => new Promise<void>((resolve) => schedule(resolve)) };
    yield drainTicks;
  }
}

/** Runs the handlers of what has already happened: a signal, a datagram, a file event. False if some may be left. */
export function* deliverEvents(): Steps<boolean> {
  const listeners = native.countListeners();
  if (listeners === 0) return true;
  if (!mayTurnLoop()) return listeners <= inheritedListeners;
  let isQuiet = false;
  // The first turn may begin after the loop has polled.
  yield* waitWhile((turn) => {
    isQuiet = turn >= 2 && !native.hasEvents();
    return !isQuiet && turn < MOST_EVENT_TURNS;
  }, false);
  return isQuiet;
}

/** Returns a function that says whether waiting is still worth while. */
function patience(seconds: number): () => boolean {
  const started = uptime();
  let [deadline, lastLook] = [started + seconds, started];
  let overtimeFrom: number | undefined;
  return () => {
    const now = uptime();
    if (busyWork().length > 0)
      deadline = Math.max(deadline, Math.min(now, started + BUSY_PATIENCE_SECONDS) + PATIENCE_SECONDS);
    // By the look before this one, so that a process that was kept off the CPU still runs what is overdue.
    const isLate = lastLook >= deadline;
    lastLook = now;
    if (!isLate) return true;
    const { working, cpuSeconds } = native.lookAtOthers();
    overtimeFrom ??= cpuSeconds;
    if (!(working || native.hasEvents()) || cpuSeconds - overtimeFrom >= OVERTIME_CPU_SECONDS) return false;
    deadline = uptime() + PATIENCE_SECONDS / 5;
    return true;
  };
}

/** Gives pending work a moment to finish, and returns the kinds that did not. */
function* finishPendingWork(seconds = PATIENCE_SECONDS): Steps<string[]> {
  yield drainTicks;
  let isQuiet = yield* deliverEvents();
  let pending = pendingWork();
  if (pending.length > 0 && mayTurnLoop()) {
    const isWorthWhile = patience(seconds);
    do {
      yield* waitWhile(() => pendingWork().length > 0 && isWorthWhile());
      const hadEnded = pendingWork().length === 0;
      isQuiet = yield* deliverEvents();
      pending = pendingWork();
      if (!hadEnded) break;
    } while (pending.length > 0);
  }
  return isQuiet ? pending : [...pending, 'Listener'];
}

function warnOf(pending: string[], how: string, hint = 'is an await missing?'): void {
  if (pending.length > 0)
    recordWarning(`${how} with work still pending (${[...new Set(pending)].join(', ')}); ${hint}`);
}

/** For a process whose work is over. */
export function* endPendingWork(who = 'Ended'): Steps {
  warnOf(yield* finishPendingWork(), who);
}

/** For `process.exit`, which waits for nothing. */
export function abandonPendingWork(): void {
  const pending = pendingWork();
  // A timer or request is still listed while its own callback runs.
  if (pending.length > (isAwaiting() ? 1 : 0)) warnOf(pending, 'Exited');
}

/** In a child that a test has just made. */
export function inheritPendingWork(): void {
  inheritedRequests = native.requestsInFlight();
  inherited = allWork();
  inheritedListeners = native.countListeners();
  sharesParentsWork = inherited.length + inheritedListeners + inheritedRequests > 0;
}

/** Before forking: a request in the thread pool would never complete in the child. */
function* quiesce(seconds?: number): Steps {
  yield* finishPendingWork(seconds);
  yield* waitWhile(() => native.requestsInFlight() > 0);
  inherited = allWork();
  inheritedListeners = native.countListeners();
}

/** What is left of a load may be about to declare tests, so it is worth a longer wait. */
export function* quiesceAfterLoad(limitSeconds: number): Steps {
  yield* quiesce(Math.max(PATIENCE_SECONDS, Math.min(BUSY_PATIENCE_SECONDS, limitSeconds / 2)));
  warnOf(inherited, 'The file loaded', 'tests that it would declare are missing: await it, or unref() it');
}

let beforeSuite: string[] = [];

/** What `suiteSetup` starts may go on until `suiteTeardown`, or until the fixture is given up. */
export function* quiesceAfterHook(hook: 'suiteSetup' | 'suiteTeardown', isLast: boolean): Steps {
  if (hook === 'suiteSetup') beforeSuite = inherited;
  // What was stopped may still have to close, with a callback.
  else inherited = beforeSuite;
  yield* quiesce();
  if (isLast) warnOf(pendingWork(beforeSuite), 'The suite hooks ended');
}

/** Whether this process would run none of a test's code, and hear of nothing, if its event loop turned. */
export const isAtRest = (): boolean => inherited.length + inheritedListeners === 0;
