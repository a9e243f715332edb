// The life of a case in its own process: setup, body, cleanups, teardown.

import { deserialize, serialize } from 'node:v8';
import { native, RecordKind } from '../../shared/addon';
import { type CasePaths, type DeclaredCase, Phase } from '../../shared/protocol';
import { checkReturned } from '../checks/returned';
import { context } from '../harness/context';
import type { Case } from '../harness/registry';
import { finish, reallyExit } from './exit';
import { isolate } from './isolate';
import { enterPhase, hasFailedOrSkipped, recordFailure } from './journal';
import { deliverEvents, endPendingWork } from './pending-work';
import { startProbes } from './probes';
import type { StepResult, Steps } from './steps';

const EXIT_FAIL = 1;
const EXIT_SKIP = 4;

/** Runs user code. A child that it forked ends here, instead of going on with its parent's case. */
export function* userStep(what: string, run: () => unknown): Steps<StepResult> {
  const result = yield { what, run };
  if (!checkReturned(what, result.value)) result.finished = false;
  if (!native.isOwner()) yield* endChild();
  return result;
}

function* endChild(): Steps {
  yield* runCleanups();
  yield* endPendingWork('A child ended');
  const exitCode = Number(process.exitCode ?? 0);
  native.exit(context.failures ? EXIT_FAIL : exitCode || (context.skipped ? EXIT_SKIP : 0));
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

export function* endProcess(): Steps {
  yield* endPendingWork();
  yield { what: 'An exit listener', run: finish };
  // Only if a listener threw.
  reallyExit(EXIT_FAIL);
}

function begin({ name, attributes }: DeclaredCase, paths: CasePaths): void {
  const { tmpdir, kernelLog } = paths;
  startProbes(paths);
  context.test = tmpdir ? { name, attributes, tmpdir } : { name, attributes };
  context.kernelLog = kernelLog;
  context.cleanups = [];
  if (tmpdir) process.env.TMPDIR = tmpdir;
}

export function* runCase({ fixture, variant, test }: Case, declared: DeclaredCase, paths: CasePaths): Steps {
  const { hooks } = fixture;
  const { data } = variant;
  const { body } = test;
  begin(declared, paths);

  enterPhase(Phase.Setup);
  const { finished: isSetUp, value: self } = yield* userStep('setup', () => {
    isolate(declared);
    return hooks.setup?.(data);
  });
  const isCloned = isSetUp && hooks.teardownParent !== undefined && snapshot(self);

  if (isSetUp && !hasFailedOrSkipped()) {
    enterPhase(Phase.Body);
    yield* userStep('The test', () => (fixture.name === 'global' ? body() : body(self, data)));
    // Teardown may close what they are queued on.
    yield* deliverEvents();
    if (!native.isOwner()) yield* endChild();
  }

  enterPhase(Phase.Teardown);
  if (isCloned) snapshot(self);
  yield* runCleanups();
  if (isSetUp && hooks.teardown) yield* userStep('teardown', () => hooks.teardown?.(self, data));
  yield* runCleanups();
}

export function* runTeardownParent(
  { fixture, variant }: Case,
  declared: DeclaredCase,
  paths: CasePaths,
  clone: Buffer,
): Steps {
  begin(declared, paths);
  enterPhase(Phase.Teardown);
  yield* userStep('teardownParent', () => fixture.hooks.teardownParent?.(deserialize(clone), variant.data));
  yield* runCleanups();
}
