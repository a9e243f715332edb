// The starter's side of a thread: gives it functions to run, and waits for them and for its end.

import type { Site } from '../../../shared/protocol';

import C = require('../generated');

import { MessageChannel, type MessagePort, receiveMessageOnPort } from 'node:worker_threads';
import { context } from '../../harness/context';
import { Stop } from '../../harness/stop';
import { hasFailedOrSkipped, recordFailure, recordLog } from '../../runtime/journal';
import { beginOwnWork, endOwnWork, Fate, fateOf, ownWork } from '../../runtime/own-work';
import { uptime } from '../../runtime/real-timers';
import { startBareWorker } from '../../runtime/workers';
import { taskState } from '../concurrency/checkpoint';
import { atEnd, beforeFork, inChild } from '../concurrency/hooks';
import { announce, ownCall, pollUntil, waitWhile } from '../concurrency/waiting';
import { stopCachingCwd } from '../cwd';
import { native } from '../native';
import { findPlace, program, textOf } from './function-source';
import { ownImage } from './image';
import { type Order, State, type ThreadData, Word } from './protocol';
import { share } from './share';

const GLANCE_MS = 10;
const STARTING_GLANCE_MS = 200;
/** After this long, the log says why the case does not end. */
const QUIET_SECONDS = 1;
/** How long a thread that may just have failed gets to say why. */
const REPORTING_SECONDS = 1;
/** How long a thread that has exited may take to go, where /proc does not say why it stays. */
const LINGER_SECONDS = 2;

const unjoined = new Set<Started>();
/** With the memory that they have the address of. */
const alive = new Set<Started>();

function checkCanStart(): void {
  if (!context.test) throw new Error('thread() works only inside a case');
  const fatal = (['getpid', 'gettid'] as const).find((name) => fateOf(C[`SYS_${name}`]) === Fate.Fatal);
  if (fatal)
    throw new Error(
      `thread(): ktest's own work would provoke SIGSYS, as Node calls ${fatal} in a new thread; start threads first`,
    );
  if (!native.loopUsable())
    throw new Error("thread(): the runtime's descriptors are closed or filtered; start threads first");
}

function isZombie(tid: number): boolean {
  if ([C.SYS_openat, C.SYS_read, C.SYS_close].some((call) => fateOf(call) !== Fate.Allowed)) return false;
  try {
    return taskState(`/proc/self/task/${tid}`, 'joining a thread') === 'Z';
  } catch {
    return false;
  }
}

/** A thread that has not finished may still fail, so the case cannot pass yet. */
function awaitUnjoined(): void {
  for (const thread of unjoined) thread.close();
  for (const thread of unjoined) thread.awaitAtEnd();
}

/** A child that joined them would wait for whichever of its own threads had reused their stacks. */
function reapBeforeFork(): void {
  ownWork('freeing ended threads', native.reapWorkers);
}

function forgetThreads(): void {
  unjoined.clear();
}

export class Started {
  readonly #words = new Int32Array(new SharedArrayBuffer(Word.Count * Int32Array.BYTES_PER_ELEMENT));
  readonly #orders = this.#words.subarray(Word.Orders);
  readonly #progress = this.#words.subarray(Word.Progress);
  readonly #channel = new MessageChannel();
  /** The functions that the thread knows, by their text and where they were handed over. */
  readonly #ids = new Map<string, number>();
  #filesSent = program.compiled.size;
  /** By the number of the order. */
  readonly #lent = new Map<number, unknown[]>();
  readonly #results = new Map<number, unknown>();
  #ordered = 0;
  #received = 0;
  #exitedAt: number | undefined;

  constructor(private readonly site: Site | undefined) {}

  get tid(): number {
    return Atomics.load(this.#words, Word.Tid);
  }

  get #state(): State {
    return Atomics.load(this.#words, Word.State);
  }

  get #port(): MessagePort {
    return this.#channel.port1;
  }

  /** Returns once the thread has loaded `file`, and is about to run a function or waits for one. */
  launch(file?: string): void {
    checkCanStart();
    let problem: Error | undefined;
    // With another thread about, a crash may well be that one's.
    this.#words[Word.OwnWork] = beginOwnWork('starting a thread', alive.size === 0);
    try {
      // Node frees a thread only when the event loop turns, and a case may start thousands in between.
      native.reapWorkers();
      const image = ownImage();
      const port = this.#channel.port2;
      const caches = image.codeCaches ? undefined : new MessageChannel();
      const cachePort = caches?.port2;
      const workerData: ThreadData = {
        ktestImage: image,
        cachePort,
        program,
        file,
        words: this.#words,
        port,
      };
      const transferList = cachePort ? [port, cachePort] : [port];
      startBareWorker(image.bootstrap, { workerData, transferList }).on('error', (error) => {
        problem = error;
      });
      this.#register();
      this.#waitUntil(() => {
        // A worker that cannot start says so only through the event loop.
        if (this.tid === 0) native.reapWorkers();
        if (problem) throw problem;
        return this.#state !== State.Starting;
      }, STARTING_GLANCE_MS);
      if (caches) image.codeCaches = receiveMessageOnPort(caches.port1)?.message;
    } catch (error) {
      if (this.tid !== 0 || error instanceof Stop) throw error;
      unjoined.delete(this);
      alive.delete(this);
      throw new Error(`thread(): cannot start a thread (${(error as Error).message}); start threads first`);
    } finally {
      if (this.#state === State.Starting) this.#endOwnWork();
    }
    // It died while loading. Going on would only wait for it in vain.
    if (this.#state === State.Starting) this.join(false);
  }

  /** Returns the order's number. */
  order(fn: CallableFunction, args: unknown[], site: Site | undefined): number {
    if (this.#words[Word.IsClosed] || (this.tid !== 0 && !unjoined.has(this)))
      throw new Error('the thread is joined, detached, dead, or of another process');
    const key = `${site?.file}:${site?.line}:${textOf(fn)}`;
    const known = this.#ids.get(key);
    const lent: unknown[] = [];
    const order: Order = { id: known ?? this.#ids.size, args: share(args, lent) };
    if (known === undefined) order.place = findPlace(fn, site);
    if (this.#filesSent < program.compiled.size) order.program = program;
    ownWork('handing a thread its function', () => this.#port.postMessage(order));
    this.#ids.set(key, order.id);
    this.#filesSent = program.compiled.size;
    this.#lent.set(this.#ordered, lent);
    if (this.tid !== 0) announce(this.#orders);
    return this.#ordered++;
  }

  /** The thread ends when it has carried out the orders so far. */
  close(): void {
    if (!Atomics.exchange(this.#words, Word.IsClosed, 1) && this.tid !== 0) announce(this.#orders);
  }

  detach(): void {
    if (!unjoined.delete(this)) return;
    Atomics.store(this.#words, Word.IsDetached, 1);
    this.#endOwnWork();
    this.close();
  }

  /** Waits for one order, and returns its function's result. */
  resultOf(order: number, mayDie: boolean): unknown {
    const hasReturned = (): boolean => Atomics.load(this.#words, Word.Returned) > order;
    if (!hasReturned()) {
      this.#checkJoinable();
      this.#waitUntil(() => hasReturned() || this.#state === State.Stopped);
    }
    if (!hasReturned()) return void this.join(mayDie);
    // Signals that the function took are handled by the time that it is joined.
    native.runQueuedHandlers();
    while (this.#received <= order)
      this.#results.set(this.#received++, receiveMessageOnPort(this.#port)?.message);
    if (!this.#lent.delete(order)) throw new Error('join: the function is joined');
    const result = this.#results.get(order);
    this.#results.delete(order);
    return result;
  }

  /** Waits until the thread is gone. Returns whether all its functions returned. */
  join(mayDie: boolean): boolean {
    this.#checkJoinable();
    this.close();
    this.#waitUntil(() => this.#state > State.Running);
    pollUntil(() => this.#isGone());
    this.#bury();
    const state = this.#state;
    if (state === State.Finished || (state === State.Running && mayDie)) return state === State.Finished;
    if (state !== State.Stopped) this.#recordDeath();
    throw new Stop('a thread stopped the case');
  }

  awaitAtEnd(): void {
    unjoined.delete(this);
    let quietUntil = uptime() + QUIET_SECONDS;
    pollUntil(() => {
      if (uptime() > quietUntil) {
        quietUntil = Infinity;
        recordLog('Waiting for a thread that was neither joined nor detached', this.site);
      }
      return hasFailedOrSkipped() || this.#isGone();
    });
    // A failure is counted before its text is written, and ending now could lose the text.
    if (context.failures === 0 && !context.skipped) {
      const deadline = uptime() + REPORTING_SECONDS;
      pollUntil(() => this.#isGone() || uptime() > deadline);
    }
    this.#endOwnWork();
    if (this.#state <= State.Running && !hasFailedOrSkipped()) this.#recordDeath();
  }

  #register(): void {
    unjoined.add(this);
    alive.add(this);
    beforeFork.add(reapBeforeFork);
    inChild.add(forgetThreads);
    atEnd(awaitUnjoined);
    stopCachingCwd();
  }

  #bury(): void {
    unjoined.delete(this);
    alive.delete(this);
    this.#endOwnWork();
  }

  #endOwnWork(): void {
    endOwnWork(Atomics.exchange(this.#words, Word.OwnWork, 0));
  }

  #checkJoinable(): void {
    if (!unjoined.has(this)) throw new Error('join: the thread is joined, detached, or of another process');
  }

  #isGone(): boolean {
    if (this.tid === 0) return false;
    const result = ownCall(C.SYS_tgkill, this.#words[Word.Pid], this.tid, 0);
    if (result === -C.ESRCH) return true;
    if (!(Atomics.load(this.#words, Word.ExitMark) & C.FUTEX_OWNER_DIED)) return false;
    // It leaves the process a moment after the mark, unless a tracer has to reap it first.
    this.#exitedAt ??= uptime();
    const seconds = uptime() - this.#exitedAt;
    return result !== 0 || seconds > LINGER_SECONDS || (seconds * 1000 > GLANCE_MS && isZombie(this.tid));
  }

  /** Or until the thread is gone. One that is killed announces nothing, hence the glances. */
  #waitUntil(isMet: () => boolean, glanceMs = GLANCE_MS): void {
    for (let seen = Atomics.load(this.#progress, 0); !isMet(); seen = Atomics.load(this.#progress, 0)) {
      waitWhile(this.#progress, seen, glanceMs);
      if (Atomics.load(this.#progress, 0) === seen && this.#isGone()) return;
    }
  }

  #recordDeath(): void {
    const text =
      'A thread ended before its function returned; if that is expected, use join({ mayDie: true })';
    recordFailure({ type: 'error', text, site: this.site });
  }
}
