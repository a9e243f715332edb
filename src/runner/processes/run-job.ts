// Runs one process to its end under a time limit, and tells what happened to it.

import type { JobCommand } from '../../shared/protocol';
import type { Session } from '../session';
import type { ProcessEnd } from '../verdict';
import type { Forker } from './forker';
import { JobLog, type Log } from './job-log';
import { lostState } from './supervisor';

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
): Promise<ProcessEnd & { snapshot?: Buffer; durationMs: number }> {
  const jobLog = new JobLog(sources, log, test, expectedReports);
  const supervisor = await forker.acquire();
  const kind = command.type === 'teardownParent' ? 'cleanup' : 'argv' in command ? 'program' : 'test';
  const refusal = kind !== 'cleanup' && limits.interruption;
  const done = refusal ? lostState(refusal) : supervisor.run(command, jobLog.listener, { last });
  const end = limits.watch(supervisor, seconds, kind).settle(await done);
  // The timer cannot fire while ktest itself is stopped.
  if (end.durationMs > seconds * 1000) end.timedOutAfter = seconds;
  jobLog.close(end);
  await forker.release(supervisor);
  const { firstFailure, skipReason, snapshot } = jobLog;
  return { ...end, firstFailure: firstFailure?.text.split('\n', 1)[0], skipReason, snapshot };
}
