// A whole run, from paths to events: find, load, plan, execute.

import type { BuildFacts, Emit, Totals } from '../shared/events';
import { Ledger, type LedgerSettings } from './ledger';
import type { PlannedFile } from './plan/discover';
import type { TestFile } from './plan/find-files';
import { findFiles } from './plan/find-files';
import type { PlanOptions } from './plan/plan';
import { makePlan } from './plan/plan';
import type { LimitOptions } from './processes/limits';
import type { Rounds } from './rounds';
import type { Session } from './session';
import type { MachineSettings } from './this-machine';

export type RunSettings = PlanOptions &
  LedgerSettings &
  MachineSettings &
  LimitOptions &
  Sought & { untilFailure?: Rounds };

interface Sought {
  paths: string[];
  /** A glob of the kernel's KUnit cases, which the target adds. */
  kunit?: string;
}

/** A run of KUnit's cases needs no file. */
export const filesOf = ({ paths, kunit }: Sought): TestFile[] =>
  kunit && paths.length === 0 ? [] : findFiles(paths);

/** Where test code runs: on this machine, or in guests. */
export interface Target {
  /** Of its kernel. A guest's is known once one has booted. */
  release(): string | undefined;
  build?: BuildFacts;
  /** What is known of its kernel's files. It is absent where that is this machine's kernel. */
  kernelFiles?: { vmlinux?: string; modules?: string };
  discover(files: TestFile[]): Promise<PlannedFile[]>;
  /** Ends every case of the ledger. */
  execute(ledger: Ledger): Promise<void>;
  /** Resolves to the status of a shell there. */
  shell?(): Promise<number>;
}

export async function run(
  session: Session,
  target: Target,
  settings: RunSettings,
  emit: Emit,
): Promise<Totals> {
  const plan = makePlan(await target.discover(filesOf(settings)), settings, session.warn);
  async function runRound(listener: Emit): Promise<Totals> {
    const subject = { kernel: target.release(), build: target.build };
    const ledger = new Ledger(plan, subject, settings, session.limits, listener);
    await target.execute(ledger);
    return ledger.close();
  }
  if (!settings.untilFailure) return runRound(emit);
  return (await import('./rounds')).runRounds(settings.untilFailure, session, runRound, emit);
}
