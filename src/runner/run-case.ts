// Runs one case's processes, and gathers the facts for its verdict.

import type { DeclaredCase, JobCommand } from '../runtime/protocol';
import type { Forker } from './forker';
import { JobLog, type Log } from './job-log';
import type { Session } from './session';
import type { Facts, Outcome } from './verdict';

export interface CaseRun {
  session: Session;
  forker: Forker;
  declared: DeclaredCase;
  index: number;
  log: Log;
  /** No further case will be forked from this state of the host. */
  isLast: boolean;
}

export interface Attempt {
  facts: Facts;
  durationMs: number;
}

async function runJob(
  { session, forker, declared, log }: CaseRun,
  command: JobCommand,
  last: boolean,
): Promise<Outcome & { snapshot?: Buffer; durationMs: number }> {
  const { limits, sources } = session;
  const jobLog = new JobLog(sources, log, declared.test);
  const supervisor = await forker.acquire();
  const job = () => supervisor.run(command, jobLog.listener, { last });
  const end = await limits.run(
    supervisor,
    job,
    limits.seconds(declared.timeout),
    command.type === 'teardownParent',
  );
  jobLog.close(end);
  await forker.release(supervisor);
  const { firstFailure, skipReason, snapshot } = jobLog;
  return { ...end, firstFailure: firstFailure?.text.split('\n', 1)[0], skipReason, snapshot };
}

export async function attemptCase(caseRun: CaseRun): Promise<Attempt> {
  const { declared, index, isLast } = caseRun;
  const run = await runJob(caseRun, { type: 'case', index }, isLast && !declared.hasTeardownParent);
  const snapshot = run.snapshot?.toString('base64');
  const teardownParent = snapshot
    ? await runJob(caseRun, { type: 'teardownParent', index, snapshot }, isLast)
    : undefined;
  return {
    facts: { signal: declared.signal, xfail: declared.xfail, run, teardownParent },
    durationMs: run.durationMs + (teardownParent?.durationMs ?? 0),
  };
}
