// Runs one process to its end under a time limit, and tells what happened to it.

import type { JobCommand } from '../../shared/protocol';
import type { Session } from '../session';
import type { Outcome } from '../verdict';
import type { Forker } from './forker';
import { JobLog, type Log } from './job-log';

export interface JobOptions {
  seconds: number;
  log: Log;
  /** The name that its messages carry. */
  test: string;
  /** Nothing follows that is worth forking ahead for. */
  last?: boolean;
  /** Collects the keys of the kernel reports that it expected. */
  expectedReports?: Set<string>;
}

export async function runJob(
  { limits, sources }: Session,
  forker: Forker,
  command: JobCommand,
  { seconds, log, test, last, expectedReports }: JobOptions,
): Promise<Outcome & { snapshot?: Buffer; durationMs: number }> {
  const jobLog = new JobLog(sources, log, test, expectedReports);
  const supervisor = await forker.acquire();
  const start = () => supervisor.run(command, jobLog.listener, { last });
  const end = await limits.run(supervisor, start, seconds, command.type === 'teardownParent');
  jobLog.close(end);
  await forker.release(supervisor);
  const { firstFailure, skipReason, snapshot } = jobLog;
  return { ...end, firstFailure: firstFailure?.text.split('\n', 1)[0], skipReason, snapshot };
}
