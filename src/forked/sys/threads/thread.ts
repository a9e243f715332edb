// Real threads, which may block in system calls on memory that they share with the case.

import type { Site } from '../../../shared/protocol';

import C = require('../generated');

import { closeSync, openSync } from 'node:fs';
import { MessageChannel, type MessagePort, receiveMessageOnPort, Worker } from 'node:worker_threads';
import { context } from '../../harness/context';
import { Stop } from '../../harness/stop';
import { callSite } from '../../runtime/call-site';
import { hasFailedOrSkipped, recordFailure, recordLog } from '../../runtime/journal';
import { refuse } from '../arguments';
import { atEnd, beforeFork, inChild } from '../concurrency/hooks';
import { pollUntil, waitWhile } from '../concurrency/waiting';
import { stopCachingCwd } from '../cwd';
import { native } from '../native';
import { State, type ThreadData, Word } from './protocol';
import { share } from './share';

export interface Thread<Result = unknown> {
  /** The kernel's id for it, as `gettid` gives. */
  readonly tid: number;
  /** Blocks until the thread is gone, and returns its function's result. If that threw, the caller stops too. */
  join(): Result;
  /** For a thread that the kernel may end early, by seccomp or `SYS_exit`. Its result is then undefined. */
  join(options: { mayDie: true }): Result | undefined;
  /** Lets the case end without waiting for the thread. */
  detach(): void;
}

interface Started {
  words: Int32Array;
  port: MessagePort;
  site: Site | undefined;
}

const ENTRY = `${__dirname}/entry.js`;
const GLANCE_MS = 10;
/** After this long, the log says why the case does not end. */
const QUIET_SECONDS = 1;

const unjoined = new Set<Started>();
/** Memory that threads have the address of. */
const lent: unknown[] = [];

const stateOf = ({ words }: Started): State => Atomics.load(words, Word.State);

function isGone(thread: Started): boolean {
  const tid = Atomics.load(thread.words, Word.Tid);
  const result = tid && native.syscall(C.SYS_tgkill, thread.words[Word.Pid], tid, 0);
  // Where a filter refuses the question, the thread's own word has to do.
  return result === -C.ESRCH || (result !== 0 && stateOf(thread) > State.Running);
}

/** A thread that is killed announces nothing, hence the glances. */
function waitIn(state: State, thread: Started): void {
  while (stateOf(thread) === state && !isGone(thread)) waitWhile(thread.words, state, GLANCE_MS);
}

function recordDeath({ site }: Started): void {
  const text = 'A thread ended before its function returned; if that is expected, use join({ mayDie: true })';
  recordFailure({ type: 'error', text, site });
}

/** A thread that has not finished may still fail, so the case cannot pass yet. */
function awaitUnjoined(): void {
  for (const thread of unjoined) {
    unjoined.delete(thread);
    let quietUntil = process.uptime() + QUIET_SECONDS;
    pollUntil(() => {
      if (process.uptime() > quietUntil) {
        quietUntil = Infinity;
        recordLog('Waiting for a thread that was neither joined nor detached', thread.site);
      }
      return hasFailedOrSkipped() || isGone(thread);
    });
    if (stateOf(thread) <= State.Running && !hasFailedOrSkipped()) recordDeath(thread);
  }
}

function join(thread: Started, mayDie: boolean): unknown {
  if (!unjoined.has(thread)) throw new Error('join: the thread is joined, detached, or of another process');
  waitIn(State.Running, thread);
  pollUntil(() => isGone(thread));
  unjoined.delete(thread);
  const state = stateOf(thread);
  if (state === State.Returned) return receiveMessageOnPort(thread.port)?.message;
  if (state === State.Running && mayDie) return;
  if (state !== State.Stopped) recordDeath(thread);
  throw new Stop('a thread stopped the case');
}

/** A worker that cannot start says so only through the event loop, which a waiting starter never reaches. */
function checkCanStart(): void {
  if (!context.test) throw new Error('thread() works only inside a case');
  if (!native.loopUsable())
    throw new Error("thread(): the runtime's descriptors are closed; start threads first");
  try {
    closeSync(openSync(ENTRY, 'r'));
  } catch (error) {
    const { message } = error as Error;
    throw new Error(`thread(): a new thread cannot read ktest's files (${message}); start threads first`);
  }
}

const forgetThreads = (): void => unjoined.clear();

/**
 * Starts `fn(...args)` in a new thread. It sees its file's imports, functions and constants, but no local
 * variables: pass those as arguments. Buffer views and checkpoints among them are shared, and the rest is cloned.
 *
 * @example
 * const word = new Int32Array(1);
 * const waiter = thread((word) => futex(word, FUTEX_WAIT, 0), word);
 */
export function thread<Args extends unknown[], Result>(
  fn: (...args: Args) => Result,
  ...args: Args
): Thread<Awaited<Result>> {
  if (typeof fn !== 'function') refuse(TypeError, 'fn', 'a function', fn);
  checkCanStart();
  const { findSource } = require('./function-source') as typeof import('./function-source');
  const site = callSite(thread);
  const words = new Int32Array(new SharedArrayBuffer(Word.Count * Int32Array.BYTES_PER_ELEMENT));
  const { port1, port2 } = new MessageChannel();
  const workerData: ThreadData = {
    source: findSource(fn, site),
    args: share(args, lent),
    words,
    port: port2,
  };
  // With streams of its own, which nothing reads, the worker does not keep this event loop alive.
  const options = { eval: true, stdout: true, stderr: true, workerData, transferList: [port2] };
  new Worker(`require(${JSON.stringify(ENTRY)})`, options).unref();

  const started = { words, port: port1, site };
  unjoined.add(started);
  // A child that joined them would wait for whichever of its own threads had reused their stacks.
  beforeFork.add(native.reapWorkers);
  inChild.add(forgetThreads);
  atEnd(awaitUnjoined);
  stopCachingCwd();
  waitIn(State.Starting, started);
  // It died while loading. Going on would only wait for it in vain.
  if (stateOf(started) === State.Starting) join(started, false);
  return {
    tid: words[Word.Tid],
    join: (options?: { mayDie: true }) => join(started, options?.mayDie === true) as Awaited<Result>,
    detach: () => void unjoined.delete(started),
  };
}
