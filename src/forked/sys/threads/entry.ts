// The main module of a thread. Whatever goes wrong is recorded here, whether or not anyone joins it.

import C = require('../generated');

import { workerData } from 'node:worker_threads';
import { context } from '../../harness/context';
import { shortCircuitWorkerStream } from '../../runtime/stdio';
import { recordThrown } from '../../runtime/uncaught';
import { inChild, runAtEnd } from '../concurrency/hooks';
import { wakeAll } from '../concurrency/waiting';
import { stopCachingCwd } from '../cwd';
import { native } from '../native';
import { rebuild } from './function-source';
import { State, type ThreadData, Word } from './protocol';
import { borrow } from './share';

const { source, args, words, port } = workerData as ThreadData;
let isFork = false;

function enter(state: State): void {
  if (isFork) {
    runAtEnd();
    native.exit(context.failures ? C.EXIT_FAILURE : C.EXIT_SUCCESS);
  }
  Atomics.store(words, Word.State, state);
  wakeAll(words);
}

function stop(error: unknown): void {
  recordThrown(error, 'In a thread: ');
  enter(State.Stopped);
  process.exit();
}

async function run(): Promise<void> {
  // The file's top level runs outside any case here too, so it cannot start threads without end.
  const { test } = context;
  context.test = undefined;
  const fn = await rebuild(source);
  context.test = test;
  const borrowed = borrow(args);
  enter(State.Running);
  const result = await fn(...borrowed);
  if (!isFork) port.postMessage(result);
  enter(State.Returned);
}

words[Word.Pid] = process.pid;
Atomics.store(words, Word.Tid, Number(native.syscall(C.SYS_gettid)));
stopCachingCwd();
shortCircuitWorkerStream('stdout');
shortCircuitWorkerStream('stderr');
inChild.add(() => {
  isFork = true;
});
process.on('uncaughtException', stop);
run().catch(stop);
