// The life of a case in its own process: setup, body, cleanups, teardown.

import { deserialize, serialize } from 'node:v8';
import { context } from '../harness/context';
import type { Case } from '../harness/registry';
import { native, RecordKind } from '../native/addon';
import { finish } from './exit';
import { enterPhase, hasFailedOrSkipped, recordFailure, recordNote } from './journal';
import { finishPendingWork } from './pending-work';
import { Phase } from './protocol';
import { drainTicks, type StepResult, type Steps } from './steps';

const EXIT_FAIL = 1;
const EXIT_SKIP = 4;

/** Runs user code. A child that it forked ends here, instead of going on with its parent's case. */
export function* userStep(what: string, run: () => unknown): Steps<StepResult> {
  const result = yield { what, run };
  if (native.isOwner()) return result;
  yield* runCleanups();
  yield drainTicks;
  const exitCode = Number(process.exitCode ?? 0);
  return native.exit(context.failures ? EXIT_FAIL : exitCode || (context.skipped ? EXIT_SKIP : 0));
}

export function* runCleanups(): Steps {
  while (context.cleanups?.length)
    yield* userStep('A deferred cleanup', context.cleanups.pop() as () => unknown);
}

/** Leaves a clone of `self` for `teardownParent`. */
function snapshot(self: unknown): boolean {
  let problem = 'it is too large';
  try {
    if (native.record(RecordKind.Snapshot, serialize(self))) return true;
  } catch (error) {
    problem = (error as Error).message;
  }
  recordFailure({ type: 'error', text: `teardownParent needs a structured clone of self, but ${problem}` });
  return false;
}

function* end(): Steps {
  yield* runCleanups();
  const unfinished = yield* finishPendingWork();
  if (unfinished.length)
    recordNote(`Ended with work still pending (${unfinished.join(', ')}); is an await missing?`);
  yield { what: 'An exit listener', run: finish };
  native.exit(EXIT_FAIL);
}

function begin({ name, fixture, variant, test }: Case): void {
  const attributes = {
    ...fixture.hooks.attributes,
    ...variant.options.attributes,
    ...test.options.attributes,
  };
  context.test = { name, attributes };
  context.cleanups = [];
}

export function* runCase(thisCase: Case): Steps {
  const { hooks, name: fixtureName } = thisCase.fixture;
  const { data } = thisCase.variant;
  const { body } = thisCase.test;
  begin(thisCase);

  enterPhase(Phase.Setup);
  const { finished: isSetUp, value: self } = yield* userStep('setup', () => hooks.setup?.(data));
  const isCloned = isSetUp && hooks.teardownParent !== undefined && snapshot(self);

  if (isSetUp && !hasFailedOrSkipped()) {
    enterPhase(Phase.Body);
    yield* userStep('The test', () => (fixtureName === 'global' ? body() : body(self, data)));
  }

  enterPhase(Phase.Teardown);
  if (isCloned) snapshot(self);
  yield* runCleanups();
  if (isSetUp && hooks.teardown) yield* userStep('teardown', () => hooks.teardown?.(self, data));
  yield* end();
}

export function* runTeardownParent(thisCase: Case, clone: Buffer): Steps {
  const { hooks } = thisCase.fixture;
  begin(thisCase);
  enterPhase(Phase.Teardown);
  yield* userStep('teardownParent', () => hooks.teardownParent?.(deserialize(clone), thisCase.variant.data));
  yield* end();
}
