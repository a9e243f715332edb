// Takes one line of the plan to its verdict: obstacles, needs, attempts, and what the kernel said meanwhile.

import { isFailure } from '../shared/events';
import { runCase } from './attempt';
import type { KernelBlame, Shift } from './kernel-blame';
import type { Machine } from './needs/machine';
import type { PlannedCase } from './plan/discover';
import { Host } from './processes/file-process';
import { ForkerGone } from './processes/forker';
import { type Log, note } from './processes/job-log';
import type { Session } from './session';
import type { Stage } from './stage';
import { afterRetry, applyPolicy, type Policy, type Verdict, withIncidents } from './verdict';

export interface Run {
  session: Session;
  machine: Machine;
  kernel: KernelBlame;
  options: Policy & { retries?: number };
  /** Set once `--bail` has seen a failure. */
  bailed: boolean;
}

/** Why the case is not to be attempted. */
function obstacleTo(
  { session, machine, bailed }: Run,
  { obstacle, declared }: PlannedCase,
  log: Log,
): Verdict | undefined {
  const { interruption } = session.limits;
  if (obstacle) return obstacle;
  if (interruption) return { status: 'error', reason: interruption };
  if (bailed) return { status: 'skip', reason: 'not run after a failure (--bail)', requested: true };
  const unmet = declared && machine.firstUnmet(declared.requires, (text) => log(note(text, declared.test)));
  return unmet ? { status: 'skip', reason: unmet } : undefined;
}

async function attempt(
  { session, kernel }: Run,
  stage: Stage,
  planned: PlannedCase,
  log: Log,
): Promise<Verdict> {
  const { declared, program, index } = planned;
  try {
    if (program) return await (await import('./programs/run-program')).runProgram(session, program, log);
    const host = await stage.enter(log);
    if (!(host instanceof Host) || !declared) return host as Verdict;
    const isLast = planned === stage.cases.at(-1);
    return await runCase({ session, kernel, forker: host.forker, declared, index, log, isLast });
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
  shift: Shift,
): Promise<Verdict> {
  const say = (text: string | undefined) => text && log(note(text, planned.declared?.test));
  let verdict: Verdict | undefined;
  for (let count = 1; ; count++) {
    const latest = await attempt(run, stage, planned, log);
    const reports = shift.collect();
    say(latest.remark);
    verdict = withIncidents(verdict ? afterRetry(verdict, latest) : latest, reports);
    if (verdict.flaky) say(`Flaky: passed on attempt ${count}`);
    // Many kernel reports come only once a boot, so a retry would pass for the wrong reason.
    const mayRetry =
      count <= (run.options.retries ?? 0) && !reports.length && !run.session.limits.interruption;
    if (verdict.status !== 'fail' || !mayRetry) return verdict;
    say(`Attempt ${count} failed; trying again`);
  }
}

export async function decide(run: Run, stage: Stage, planned: PlannedCase, log: Log): Promise<Verdict> {
  const test = planned.declared?.test;
  const shift = run.kernel.begin(log, test);
  let verdict = obstacleTo(run, planned, log) ?? (await attemptWithRetries(run, stage, planned, log, shift));
  const afterwards = await stage.leave(planned, log);
  for (const text of afterwards) log(note(text, test));
  verdict = withIncidents(
    verdict,
    planned === stage.cases.at(-1) ? [...afterwards, ...shift.collect()] : afterwards,
  );
  shift.end();
  const final = applyPolicy(verdict, run.options);
  if (isFailure(final.status) && !isFailure(verdict.status)) log(note(final.reason, test));
  return final;
}
