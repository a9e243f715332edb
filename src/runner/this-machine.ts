// The target that runs cases on the kernel under this process, side by side where they may. A guest's agent has one too.

import { release } from 'node:os';
import { Lanes } from '../shared/util/lanes';
import { setsValues } from './case-state';
import { KernelBlame } from './kernel-blame';
import type { Entry, Ledger } from './ledger';
import { Machine } from './needs/machine';
import type { PlannedCase } from './plan/discover';
import { discover, FORK_AHEAD } from './plan/discover';
import type { TestFile } from './plan/find-files';
import type { CaseSettings } from './run-case';
import { runCase } from './run-case';
import type { Session } from './session';
import { stagesOf } from './stage';

export interface MachineSettings extends CaseSettings {
  jobs?: number;
  kconfig?: string;
  /** A file that stands in for /dev/kmsg, or `off`. */
  kernelLog?: string;
}

/** The ledger, or a guest's link to the one on its host. */
interface Account extends Pick<Ledger, 'waiting' | 'hasRoom'> {
  startNext(): Entry | Promise<Entry>;
}

const runsAlone = ({ declared }: PlannedCase): boolean =>
  Boolean(declared && (declared.exclusive ?? setsValues(declared)));

export function thisMachine(session: Session, settings: MachineSettings) {
  const kernel = new KernelBlame(settings.kernelLog);
  const run = {
    session,
    settings,
    kernel,
    machine: new Machine(settings.kconfig, session.zygote.inGuest),
  };
  async function execute(account: Account): Promise<void> {
    kernel.warnOfBlindness(session.warn);
    const { jobs = 1 } = settings;
    const lanes = new Lanes(jobs);
    const stages = account.waiting.flatMap((file) => stagesOf(session, file, jobs));
    for (const [index, stage] of stages.entries()) {
      stages[index + FORK_AHEAD - 1]?.anticipate();
      for (const planned of stage.cases) {
        const alone = runsAlone(planned);
        const task = async () => runCase(run, stage, planned, await account.startNext());
        await lanes.start(task, () => !alone && account.hasRoom);
        if (alone) await lanes.idle();
      }
    }
    await lanes.idle();
  }
  return {
    release,
    kernel,
    execute,
    discover: (files: TestFile[]) => discover(session, kernel, files, settings.jobs),
  };
}
