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
setup.unbuffered.forEach(shortCircuitWorkerStream);
installLoader();
prepareWorkers();
