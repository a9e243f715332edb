// Answers the host's calls, once the agent has a session.

import type { Entry } from '../../runner/ledger';
import { discoverFile } from '../../runner/plan/discover';
import type { FileProcess } from '../../runner/processes/file-process';
import type { RunSettings } from '../../runner/run';
import type { Session } from '../../runner/session';
import { thisMachine } from '../../runner/this-machine';
import type { Obstacle } from '../../runner/verdict';
import type { Calls } from '../protocol';
import { loadModule } from './load-module';
import { send } from './port';

export type Answers = {
  [Name in Exclude<keyof Calls, 'start'>]: (
    argument: Parameters<Calls[Name]>[0],
  ) => Promise<ReturnType<Calls[Name]>>;
};

export function answersOf(
  session: Session,
  settings: RunSettings,
  leaveToProceed: () => Promise<Obstacle | undefined>,
): Answers {
  const machine = thisMachine(session, settings);
  /** A lone file's first load is also its last, as in a local run. */
  let kept: FileProcess | undefined;

  async function startCase(at: number): Promise<Entry> {
    send({ type: 'starting', at });
    return {
      obstacle: await leaveToProceed(),
      log: (event) => send({ type: 'log', at, event }),
      end: (verdict) => send({ type: 'ended', at, verdict }),
    };
  }

  return {
    // A load answers for its own reports and taints, so no file or case must be blamed for them.
    loadModule: async (name) =>
      (await machine.kernel.during(() => loadModule(name, settings.kernelLog !== 'off')))[0],
    async discover({ file, isOnlyFile }) {
      await kept?.close();
      const { fileProcess, ...planned } = await discoverFile(session, machine.kernel, file, isOnlyFile);
      kept = fileProcess;
      return planned;
    },
    async run(files) {
      let count = 0;
      const waiting = files.map((file) => ({ ...file, fileProcess: kept }));
      kept = undefined;
      await machine.execute({
        waiting,
        hasRoom: true,
        startNext: () => startCase(count++),
      });
      return null;
    },
  };
}
