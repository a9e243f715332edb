// One attempt at a declared case: its own process, then `teardownParent`, inside the state that it asked for.

import type { ProbeSettings } from '../shared/probes';
import type { JobCommand } from '../shared/protocol';
import { prepareCaseState } from './case-state';
import type { FileProcess } from './processes/file-process';
import { type Log, note } from './processes/job-log';
import { runJob } from './processes/run-job';
import type { Run } from './run-case';
import { judge, type Verdict, withIncidents } from './verdict';

function collectorFor({ coverage, coverageDiff }: ProbeSettings) {
  if (!coverage && !coverageDiff) return undefined;
  return new (require('./coverage') as typeof import('./coverage')).Collector();
}

/** `isLast` says that its supervisor should not fork ahead for another. */
export async function attemptCase(
  { session, kernel, settings }: Run,
  { forker, cases }: FileProcess,
  index: number,
  log: Log,
  isLast: boolean,
): Promise<Verdict> {
  const declared = cases[index];
  const { test, signal, xfail } = declared;
  const seconds = session.limits.seconds(declared.timeout);
  const job = (command: JobCommand, last: boolean) =>
    runJob(session, forker, command, { seconds, log, test, last, expectedReports: kernel.expected });

  const state = prepareCaseState(declared);
  let collector: ReturnType<typeof collectorFor>;
  let verdict: Verdict;
  let unrestored: string[];
  try {
    collector = collectorFor(settings);
    const probes = { coverageSocket: collector?.socketPath, firstFault: settings.firstFault };
    const given = { index, tmpdir: state.tmpdir, kernelLog: kernel.path, ...probes };
    const run = await job({ type: 'case', ...given }, isLast && !declared.hasTeardownParent);
    const snapshot = run.snapshot?.toString('base64');
    const teardownParent = snapshot
      ? await job({ type: 'teardownParent', ...given, snapshot }, isLast)
      : undefined;
    const durationMs = run.durationMs + (teardownParent?.durationMs ?? 0);
    verdict = { ...judge({ signal, xfail, run, teardownParent }), durationMs };
  } finally {
    unrestored = state.undo();
    for (const text of unrestored) log(note(text, test));
    collector?.finish(log, test);
  }
  return withIncidents(verdict, unrestored);
}
