// Takes one line of the plan to its verdict: obstacles, needs, attempts, and what the kernel said meanwhile.

import type { ProbeSettings } from '../shared/probes';
import { attemptCase } from './attempt';
import type { CaseReports, KernelBlame } from './kernel-blame';
import type { Entry } from './ledger';
import type { Machine } from './needs/machine';
import type { PlannedCase } from './plan/discover';
import { FileProcess } from './processes/file-process';
import { ForkerGone } from './processes/forker';
import { type Log, note } from './processes/job-log';
import type { Session } from './session';
import type { Stage } from './stage';
import { afterRetry, type Verdict, withIncidents } from './verdict';

export interface CaseSettings extends ProbeSettings {
  retries?: number;
}

export interface Run {
  session: Session;
  settings: CaseSettings;
  machine: Machine;
  kernel: KernelBlame;
}

async function attempt(run: Run, stage: Stage, planned: PlannedCase, log: Log): Promise<Verdict> {
  const { program, index } = planned;
  try {
    if (program) return await (await import('./programs/run-program')).runProgram(run.session, program, log);
    const fileProcess = await stage.enter(log);
    if (!(fileProcess instanceof FileProcess)) return fileProcess;
    return await attemptCase(run, fileProcess, index, log, stage.isInLastTurn(planned));
  } catch (error) {
    // Whatever stopped this case, such as a full /tmp, must not cost the rest of the plan.
    if (error instanceof ForkerGone || (error as NodeJS.ErrnoException).syscall) {
      return { status: 'error', reason: (error as Error).message };
    }
    throw error;
  }
}

async function attemptWithRetries(
  run: Run,
  stage: Stage,
  planned: PlannedCase,
  log: Log,
  caseReports: CaseReports,
): Promise<Verdict> {
  const say = (text: string | undefined) => text && log(note(text, planned.declared?.test));
  let verdict: Verdict | undefined;
  for (let count = 1; ; count++) {
    const latest = await attempt(run, stage, planned, log);
    const reports = caseReports.collect();
    say(latest.remark);
    verdict = withIncidents(verdict ? afterRetry(verdict, latest) : latest, reports);
    if (verdict.flaky) say(`Flaky: passed on attempt ${count}`);
    // Many kernel reports come only once a boot, so a retry would pass for the wrong reason.
    const mayRetry =
      count <= (run.settings.retries ?? 0) && !reports.length && !run.session.limits.interruption;
    if (verdict.status !== 'fail' || !mayRetry) return verdict;
    say(`Attempt ${count} failed; trying again`);
  }
}

export async function runCase(run: Run, stage: Stage, planned: PlannedCase, entry: Entry): Promise<void> {
  const { log } = entry;
  const test = planned.declared?.test;
  const caseReports = run.kernel.begin(log, test);
  let verdict =
    entry.obstacle ??
    run.machine.obstacleTo(planned.declared, log) ??
    (await attemptWithRetries(run, stage, planned, log, caseReports));
  const afterwards = await stage.leave(planned, log);
  for (const text of afterwards) log(note(text, test));
  verdict = withIncidents(
    verdict,
    planned === stage.cases.at(-1) ? [...afterwards, ...caseReports.collect()] : afterwards,
  );
  caseReports.end();
  entry.end(verdict);
}
