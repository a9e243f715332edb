// Runs user code a step at a time. A step that returns no promise never sees the event loop, which a case may
// have wrecked by closing descriptors or installing a seccomp filter.

import { native } from '../../shared/addon';
import { signalNumber } from '../../shared/util/signals';
import { writeAll } from '../../shared/util/write-all';
import { recordFailure } from './journal';
import { clearTimeout, nextTick, setImmediate, setTimeout } from './real-timers';
import { forgetRejection, UNHANDLED } from './rejections';
import { recordThrown } from './uncaught';

export interface Step {
  /** Names the step in messages. */
  what: string;
  run(): unknown;
}

/** `finished` is false when the step threw, asserted or skipped. That is already recorded. */
export interface StepResult {
  finished: boolean;
  value?: unknown;
}

export type Steps<T = void> = Generator<Step, T, StepResult>;

const IDLE_CHECK_MS = 100;
const STOPPED: StepResult = { finished: false };

/** The step whose promise is pending. */
let waiting: { step: Step; steps: Steps; idled?: boolean; keepAlive?: NodeJS.Timeout } | undefined;

/** False while a step runs from its beginning; true in the callbacks that follow. */
export const isAwaiting = (): boolean => waiting !== undefined;

function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === 'function';
}

function resume(from: typeof waiting, result: StepResult): void {
  if (!from || from !== waiting) return;
  clearTimeout(from.keepAlive);
  waiting = undefined;
  // Out of the microtask, where `drainTicks` would do nothing.
  nextTick(drive, from.steps, result);
}

/** What throws between steps is ktest's own fault, or the machine's, and leaves nothing to go on with. */
function advance(steps: Steps, result: StepResult): IteratorResult<Step> {
  try {
    return steps.next(result);
  } catch (error) {
    try {
      writeAll(2, `ktest: ${(error as Error)?.message}\n`);
    } finally {
      native.exit(1);
    }
  }
}

export function drive(steps: Steps, result: StepResult = STOPPED): void {
  for (let next = advance(steps, result); !next.done; next = advance(steps, result)) {
    try {
      const value = next.value.run();
      if (isThenable(value)) {
        awaitStep(value, next.value, steps);
        return;
      }
      result = { finished: true, value };
    } catch (error) {
      recordThrown(error);
      result = STOPPED;
    }
  }
}

function awaitStep(promise: PromiseLike<unknown>, step: Step, steps: Steps): void {
  const mine = { step, steps };
  waiting = mine;
  Promise.resolve(promise).then(
    (value) => resume(mine, { finished: true, value }),
    (error) => {
      recordThrown(error);
      resume(mine, STOPPED);
    },
  );
}

/** Runs pending ticks and microtasks, and so finds unhandled rejections, without a turn of the event loop. */
export const drainTicks: Step = {
  what: 'a callback',
  run: () => (process as unknown as { _tickCallback(): void })._tickCallback(),
};

/** Lets the event loop run dry, as at the end of any Node program. */
export const untilIdle: Step = { what: 'The program', run: () => new Promise(() => {}) };

/** Listeners do not hold Node's event loop open, but what they hear may be what the step awaits. */
function holdLoopOpen(): boolean {
  if (!waiting || native.countListeners() === 0) return false;
  const awaitsSignal = waiting.step !== untilIdle && process.eventNames().some((name) => signalNumber(name));
  if (waiting.idled && !awaitsSignal) return false;
  waiting.keepAlive = setTimeout(() => {}, awaitsSignal ? IDLE_CHECK_MS : 1);
  waiting.idled = true;
  return true;
}

function onIdleLoop(): void {
  if (holdLoopOpen()) return;
  const text = `${waiting?.step.what ?? 'The case'} can never finish: it awaits a promise that nothing is left to settle`;
  if (waiting?.step !== untilIdle) recordFailure({ type: 'error', text });
  setImmediate(resume, waiting, STOPPED);
}

/** Catches what escapes a step. Not with listeners, which a test could remove. */
export function catchStrayErrors(): void {
  const emit = process.emit as (...args: unknown[]) => boolean;
  process.emit = function (this: unknown, event: unknown, ...args: unknown[]): boolean {
    if (event === 'beforeExit') {
      onIdleLoop();
    } else if (event === 'uncaughtException' || event === 'unhandledRejection') {
      recordThrown(args[0], event === 'unhandledRejection' ? UNHANDLED : '');
      forgetRejection(args[1]);
      resume(waiting, STOPPED);
    } else {
      return emit.call(this, event, ...args);
    }
    return true;
  } as typeof process.emit;
}
