// A whole run, from paths to events: find, load, plan, execute.

import type { Emit, Totals } from '../shared/events';
import { DEFAULT_KERNEL_LOG } from '../shared/kernel-log/source';
import { UserError } from '../shared/util/user-error';
import { type ExecuteOptions, execute } from './execute';
import { KernelBlame } from './kernel-blame';
import { Machine } from './needs/machine';
import { discover } from './plan/discover';
import { findFiles } from './plan/find-files';
import { makePlan, type Plan, type PlanOptions } from './plan/plan';
import type { Run } from './run-case';
import type { Session } from './session';

export type RunSettings = PlanOptions &
  ExecuteOptions &
  Run['options'] & {
    paths: string[];
    kconfig?: string;
    /** A file that stands in for /dev/kmsg, or `off`. */
    kernelLog?: string;
  };

export interface RunListeners {
  emit: Emit;
  /** For what the user should know but a results stream should not hold. */
  warn(text: string): void;
}

export async function planRun(session: Session, settings: RunSettings): Promise<Plan> {
  return makePlan(await discover(session, findFiles(settings.paths), settings.jobs), settings);
}

export function watchKernel(chosen: string | undefined, warn: RunListeners['warn']): KernelBlame {
  const kernel = new KernelBlame(chosen === 'off' ? undefined : (chosen ?? DEFAULT_KERNEL_LOG));
  const unreadable = kernel.monitor?.unreadable;
  if (unreadable && chosen) throw new UserError(unreadable);
  if (unreadable) warn(`${unreadable}, so kernel reports will go unnoticed`);
  return kernel;
}

export async function runPlan(
  session: Session,
  plan: Plan,
  settings: RunSettings,
  { emit, warn }: RunListeners,
): Promise<Totals> {
  const machine = new Machine(settings.kconfig);
  const kernel = watchKernel(settings.kernelLog, warn);
  try {
    return await execute(
      { session, machine, kernel, options: settings, bailed: false },
      plan,
      settings,
      emit,
    );
  } finally {
    kernel.close();
  }
}
