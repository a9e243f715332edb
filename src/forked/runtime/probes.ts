// Starts what the runner has asked of a case: coverage, and where its sweeps of faults begin.

import { setEnvironmentData } from 'node:worker_threads';
import { native, type Probes } from '../../shared/probes';

/** The key of data that threads inherit. */
export const FIRST_FAULT = 'ktest.firstFault';

export function startProbes({ coverageSocket, firstFault }: Probes): void {
  if (coverageSocket) native.collectCoverage(coverageSocket);
  if (firstFault) setEnvironmentData(FIRST_FAULT, firstFault);
}
