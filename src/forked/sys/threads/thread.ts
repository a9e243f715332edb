// Real threads, which may block in system calls on memory that they share with the case.

import { compiledFiles } from '../../loader/stack-trace';
import { afterLoad } from '../../runtime/after-load';
import { callSite } from '../../runtime/call-site';
import { readImageIfNeeded } from './image';
import { Started } from './started';

/** A function that another thread runs. */
export interface ThreadCall<Result = unknown> {
  /** Blocks until the function has returned, and returns its result. If it threw, the caller stops too. */
  join(): Result;
  /** For a thread that the kernel may end early, by seccomp or `SYS_exit`. The result is then undefined. */
  join(options: { mayDie: true }): Result | undefined;
}

/** Once it is joined, the thread is gone. */
export interface Thread<Result = unknown> extends ThreadCall<Result> {
  /** The kernel's id for it, as `gettid` gives. */
  readonly tid: number;
  /** Lets the case end without waiting for the thread. */
  detach(): void;
}

/** `join` and `detach` let it end when it has run the functions that it was given. */
export interface LastingThread extends Thread<void> {
  /** Has the thread call `fn(...args)` after those before it, and does not wait. Buffers are lent until `join`. */
  start<Args extends unknown[], Result>(
    fn: (...args: Args) => Result,
    ...args: Args
  ): ThreadCall<Awaited<Result>>;
  /** `start(fn, ...args).join()`. */
  run<Args extends unknown[], Result>(fn: (...args: Args) => Result, ...args: Args): Awaited<Result>;
}

type JoinOptions = { mayDie: true } | undefined;

afterLoad.add(readImageIfNeeded);

/**
 * Starts `fn(...args)` in a new thread. It sees its file's imports, functions and constants, but no local
 * variables: pass those as arguments. Buffer views, checkpoints, mutexes and conditions among them are shared, and
 * the rest is cloned.
 *
 * `int pthread_create(pthread_t *thread, const pthread_attr_t *attr, void *(*fn)(void *), void *arg)`
 *
 * @see https://man7.org/linux/man-pages/man3/pthread_create.3.html
 * @example
 * const word = new Int32Array(1);
 * const waiter = thread((word) => futex(word, FUTEX_WAIT, 0), word);
 */
export function thread<Args extends unknown[], Result>(
  fn: (...args: Args) => Result,
  ...args: Args
): Thread<Awaited<Result>> {
  const site = callSite(thread);
  const started = new Started(site);
  const order = started.order(fn, args, site);
  started.close();
  started.launch();
  return {
    tid: started.tid,
    join: (options?: JoinOptions) =>
      (started.join(options?.mayDie === true)
        ? started.resultOf(order, false)
        : undefined) as Awaited<Result>,
    detach: () => started.detach(),
  };
}

/**
 * Starts a thread that runs many functions in turn, each as `thread()` would but at a small part of the cost.
 *
 * @example
 * const other = lastingThread();
 * for (let round = 0; round < 10_000; round++) {
 *   const closing = other.start((fd) => close(fd), dup(0));
 *   closing.join();
 * }
 */
export function lastingThread(): LastingThread {
  const site = callSite(lastingThread);
  const started = new Started(site);
  started.launch(site && compiledFiles.has(site.file) ? site.file : undefined);
  function start(fn: CallableFunction, ...args: unknown[]): ThreadCall {
    const order = started.order(fn, args, callSite(start));
    return { join: (options?: JoinOptions) => started.resultOf(order, options?.mayDie === true) };
  }
  function run(fn: CallableFunction, ...args: unknown[]): unknown {
    return started.resultOf(started.order(fn, args, callSite(run)), false);
  }
  return {
    tid: started.tid,
    start,
    run,
    join: (options?: JoinOptions) => void started.join(options?.mayDie === true),
    detach: () => started.detach(),
  } as LastingThread;
}
