// The main module of a worker whose real one needs ktest's loader.

import { getEnvironmentData } from 'node:worker_threads';
import { importFile } from '../loader/modules';
import { WORKER_DATA, type WorkerSetup } from './workers';

const { entry = '' } = getEnvironmentData(WORKER_DATA) as WorkerSetup;
process.argv[1] = entry;
importFile(entry).catch((error) =>
  process.nextTick(() => {
    throw error;
  }),
);
