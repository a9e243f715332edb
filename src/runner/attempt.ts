// One attempt at a declared case: its own process, then `teardownParent`, inside the state that it asked for.

import type { DeclaredCase, JobCommand } from '../shared/protocol';
import { prepareSurroundings } from './case-state';
import type { KernelBlame } from './kernel-blame';
import type { Forker } from './processes/forker';
import { type Log, note } from './processes/job-log';
import { runJob } from './processes/run-job';
import type { Session } from './session';
import { judge, type Verdict, withIncidents } from './verdict';

export interface CaseRun {
  session: Session;
  kernel: KernelBlame;
  forker: Forker;
  declared: DeclaredCase;
  index: number;
  log: Log;
  /** No further case will be forked from this state of the host. */
  isLast: boolean;
}

export async function runCase({
  session,
  kernel,
  forker,
  declared,
  index,
  log,
  isLast,
}: CaseRun): Promise<Verdict> {
  const { test, signal, xfail } = declared;
  const seconds = session.limits.seconds(declared.timeout);
  const job = (command: JobCommand, last: boolean) =>
    runJob(session, forker, command, { seconds, log, test, last, expectedReports: kernel.expected });

  const surroundings = prepareSurroundings(declared);
  const given = { index, tmpdir: surroundings.tmpdir, kernelLog: kernel.path };
  let verdict: Verdict;
  let untidy: string[];
  try {
    const run = await job({ type: 'case', ...given }, isLast && !declared.hasTeardownParent);
    const snapshot = run.snapshot?.toString('base64');
    const teardownParent = snapshot
      ? await job({ type: 'teardownParent', ...given, snapshot }, isLast)
      : undefined;
    const durationMs = run.durationMs + (teardownParent?.durationMs ?? 0);
    verdict = { ...judge({ signal, xfail, run, teardownParent }), durationMs };
  } finally {
    untidy = surroundings.undo();
    for (const text of untidy) log(note(text, test));
  }
  return withIncidents(verdict, untidy);
}
