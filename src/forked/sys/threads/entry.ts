// The main module of a thread. Whatever goes wrong is recorded here, whether or not anyone joins it.

import '../../runtime/worker-preload';

import C = require('../generated');

import { receiveMessageOnPort, workerData } from 'node:worker_threads';
import { context } from '../../harness/context';
import { beginOwnWork, endOwnWork, ownWork } from '../../runtime/own-work';
import { recordThrown } from '../../runtime/uncaught';
import { inChild, runAtEnd } from '../concurrency/hooks';
import { announce, waitWhile } from '../concurrency/waiting';
import { stopCachingCwd } from '../cwd';
import { native } from '../native';
import { type Order, State, type ThreadData, Word } from './protocol';
import { type AnyFunction, learn, openScope, rebuild } from './rebuild';
import { borrow } from './share';

const { cachePort, program, file, words, port } = workerData as ThreadData;
const orders = words.subarray(Word.Orders);
const progress = words.subarray(Word.Progress);
const functions: AnyFunction[] = [];
let isFork = false;

/** A child that the function forked ends with it. */
function exitIfFork(): void {
  if (!isFork) return;
  runAtEnd();
  native.exit(context.failures ? C.EXIT_FAILURE : C.EXIT_SUCCESS);
}

function enter(state: State): void {
  endOwnWork(Atomics.exchange(words, Word.OwnWork, 0));
  Atomics.store(words, Word.State, state);
  announce(progress);
}

function stop(error: unknown): void {
  recordThrown(error, 'In a thread: ');
  exitIfFork();
  enter(State.Stopped);
  process.exit();
}

/** Undefined after the last. */
function nextOrder(): Order | undefined {
  for (;;) {
    const seen = Atomics.load(orders, 0);
    const isClosed = Atomics.load(words, Word.IsClosed);
    const received = receiveMessageOnPort(port);
    if (received || isClosed) return received?.message;
    waitWhile(orders, seen);
  }
}

async function serve(makeCodeCaches: () => unknown): Promise<void> {
  learn(program);
  if (file) await openScope(file);
  const begin = (): void => {
    if (Atomics.load(words, Word.State) !== State.Starting) return;
    cachePort?.postMessage(makeCodeCaches());
    enter(State.Running);
  };
  if (!Atomics.load(words, Word.IsClosed)) begin();
  for (let order = nextOrder(); order; order = nextOrder()) {
    if (order.program) learn(order.program);
    if (order.place) functions[order.id] = await rebuild(order.place);
    const args = borrow(order.args);
    begin();
    const result = await Reflect.apply(functions[order.id], undefined, args);
    exitIfFork();
    ownWork('returning from a thread', () => port.postMessage(result));
    Atomics.add(words, Word.Returned, 1);
    announce(progress);
  }
  enter(State.Finished);
}

function beginToEnd(): void {
  if (!Atomics.load(words, Word.IsDetached))
    Atomics.store(words, Word.OwnWork, beginOwnWork('ending a thread', false));
}

export function main(makeCodeCaches: () => unknown): void {
  native.markOnExit(words.subarray(Word.ExitMark));
  words[Word.Pid] = process.pid;
  // As a thread's first call, this also opens its coverage buffer, before anyone knows its id.
  Atomics.store(words, Word.Tid, Number(native.syscall(C.SYS_gettid)));
  stopCachingCwd();
  inChild.add(() => {
    isFork = true;
  });
  process.on('uncaughtException', stop).on('exit', beginToEnd);
  serve(makeCodeCaches).catch(stop);
}
