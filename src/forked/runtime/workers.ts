// Gives the worker threads of a test the same loader, checks and output as its main thread.

import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { setEnvironmentData, type WorkerOptions } from 'node:worker_threads';
import { isTypeScript } from '../../shared/loader/resolve';
import { context } from '../harness/context';
import type { RunningTest } from '../harness/types';
import type { StreamName } from './stdio';

export const WORKER_DATA = 'ktest.worker';

export interface WorkerSetup {
  test?: RunningTest;
  /** The file to load with ktest's loader. */
  entry?: string;
  /** The streams that the parent does not read itself. */
  unbuffered: StreamName[];
}

/** This process's workers that have not exited and hold the event loop open. */
export const runningWorkers = new Set<object>();

const threads = require('node:worker_threads') as typeof import('node:worker_threads');
const NodeWorker = threads.Worker;
const FLAGS = ['--experimental-vm-modules'];

/** Its `code` must load worker-preload itself. It does not keep this event loop alive. */
export function startBareWorker(code: string, options: WorkerOptions): InstanceType<typeof NodeWorker> {
  const setup: WorkerSetup = { test: context.test, unbuffered: ['stdout', 'stderr'] };
  setEnvironmentData(WORKER_DATA, setup);
  // Streams of its own, which nothing reads, hold nothing open.
  const worker = new NodeWorker(code, {
    ...options,
    eval: true,
    stdout: true,
    stderr: true,
    execArgv: FLAGS,
  });
  worker.unref();
  return worker;
}

function ownEntry(file: string | URL, options: WorkerOptions): string | undefined {
  if (options.eval || (typeof file !== 'string' && file.protocol !== 'file:')) return;
  const path = typeof file === 'string' ? resolve(file) : fileURLToPath(file);
  return isTypeScript(path) || !path.includes('/node_modules/') ? path : undefined;
}

export function prepareWorkers(): void {
  class Worker extends NodeWorker {
    constructor(file: string | URL, options: WorkerOptions = {}) {
      const entry = ownEntry(file, options);
      const unbuffered = (['stdout', 'stderr'] as const).filter((name) => !options[name]);
      setEnvironmentData(WORKER_DATA, {
        test: context.test,
        entry,
        unbuffered,
      } satisfies WorkerSetup);
      const preload = [...FLAGS, '--require', require.resolve('./worker-preload')];
      super(entry ? require.resolve('./worker-entry') : file, {
        ...options,
        execArgv: [...preload, ...(options.execArgv ?? [])],
      });
      runningWorkers.add(this);
      this.once('exit', () => runningWorkers.delete(this));
    }

    override unref(): void {
      runningWorkers.delete(this);
      super.unref();
    }
  }
  Object.assign(threads, { Worker });
}
