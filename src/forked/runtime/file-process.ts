// A file process is the fork of the zygote that loads one test file and runs its suite hooks. Its cases descend from it.

import { native } from '../../shared/addon';
import type { JobCommand, Loaded } from '../../shared/protocol';
import { context } from '../harness/context';
import { type Case, Registry } from '../harness/registry';
import { compileHere, compileWith, importFile } from '../loader/modules';
import { afterLoad } from './after-load';
import { describeCase } from './describe';
import { hasFailedOrSkipped } from './journal';
import { endProcess, runCase, runCleanups, runTeardownParent, userStep } from './lifecycle';
import { isAtRest, quiesceAfterHook, quiesceAfterLoad } from './pending-work';
import { receive, send, serve } from './serve';
import type { Steps } from './steps';

type FileCommand = Extract<JobCommand, { type: 'file' }>;

/** Runs the file's top level and returns its cases. What goes wrong is in the journal. */
export function* loadCases(path: string, limitSeconds = Infinity): Steps<Case[]> {
  const registry = new Registry();
  context.registry = registry;
  process.argv = [process.execPath, path];
  const { finished } = yield* userStep('The file', () => importFile(path));
  if (finished) yield* quiesceAfterLoad(limitSeconds);
  context.registry = undefined;
  if (hasFailedOrSkipped()) return [];
  for (const prepare of afterLoad) prepare();
  const { value = [] } = yield { what: 'The file', run: () => registry.cases() };
  return value as Case[];
}

const suiteCleanups: (() => unknown)[] = [];

/** What `suiteSetup` defers runs before `suiteTeardown`, or at once if it does not get through. */
export function* runSuiteHook(type: 'suiteSetup' | 'suiteTeardown', { fixture: { hooks } }: Case): Steps {
  context.failures = 0;
  context.skipped = false;
  context.test = undefined;
  context.cleanups = suiteCleanups;
  yield* runCleanups();
  yield* userStep(type, () => hooks[type]?.());
  const isLast = type === 'suiteTeardown' || context.failures > 0 || context.skipped;
  if (isLast) yield* runCleanups();
  yield* quiesceAfterHook(type, isLast);
}

export function* serveFile({ path, seconds, compiled }: FileCommand, channel: number): Steps {
  // The runner compiles for its file processes, which keeps esbuild and its threads out of the processes that fork.
  compileWith((request) => {
    if (compiled && request.path === path && !request.asCommonJs) return compiled;
    if (!native.isOwner()) return compileHere(request);
    send(channel, { type: 'compile', request });
    return JSON.parse(receive(channel).text);
  });
  const cases = yield* loadCases(path, seconds);
  const declared = cases.map(describeCase);
  const value: Loaded = { cases: declared, bytes: isAtRest() ? native.growth() : undefined };
  send(channel, { type: 'reply', value });

  const command = yield* serve(channel, ({ type, index }) => runSuiteHook(type, cases[index]));
  compileWith(compileHere);
  if (command.type === 'case') {
    yield* runCase(cases[command.index], declared[command.index], command);
  } else if (command.type === 'teardownParent') {
    const clone = Buffer.from(command.snapshot, 'base64');
    yield* runTeardownParent(cases[command.index], declared[command.index], command, clone);
  }
  yield* endProcess();
}
