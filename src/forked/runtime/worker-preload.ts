// Runs first in every worker thread that a test starts.

import { getEnvironmentData } from 'node:worker_threads';
import { context } from '../harness/context';
import { Registry } from '../harness/registry';
import { installLoader } from '../loader/modules';
import { shortCircuitWorkerStream } from './stdio';
import { prepareWorkers, WORKER_DATA, type WorkerSetup } from './workers';

const setup = getEnvironmentData(WORKER_DATA) as WorkerSetup;
context.test = setup.test;
// A worker may load the test file itself; what that declares again goes nowhere.
context.registry = new Registry();
for (const name of setup.unbuffered) {
  // Node makes the stream when it is first asked for, and most threads never ask.
  const own = Object.getOwnPropertyDescriptor(process, name) as PropertyDescriptor;
  const get = (): unknown => {
    Object.defineProperty(process, name, own);
    shortCircuitWorkerStream(name);
    return process[name];
  };
  Object.defineProperty(process, name, { ...own, get });
}
installLoader();
prepareWorkers();
