// The entry point inside a guest: answers the host's calls on the port that it is given. Each piece of news leaves
// at once, since the guest may not live on.

import { createReadStream, openSync } from 'node:fs';
import { release } from 'node:os';
import { createInterface } from 'node:readline';
import type { Entry } from '../../runner/ledger';
import { discoverFile } from '../../runner/plan/discover';
import type { FileProcess } from '../../runner/processes/file-process';
import type { RunSettings } from '../../runner/run';
import type { Session } from '../../runner/session';
import { withSession } from '../../runner/session';
import { thisMachine } from '../../runner/this-machine';
import type { Obstacle } from '../../runner/verdict';
import { errorText } from '../../shared/util/user-error';
import { writeAll } from '../../shared/util/write-all';
import type { Calls, GuestMessage, HostMessage } from '../protocol';
import { loadModule } from './load-module';

const HEARTBEAT_MS = 1000;

const port = openSync(process.argv[2], 'r+');
const send = (message: GuestMessage) => writeAll(port, `${JSON.stringify(message)}\n`);
const waitingToProceed: ((obstacle?: Obstacle) => void)[] = [];

let settings: RunSettings;
let session: Session;
let machine: ReturnType<typeof thisMachine>;
/** A lone file's first load is also its last, as in a local run. */
let kept: FileProcess | undefined;

async function startCase(at: number): Promise<Entry> {
  send({ type: 'starting', at });
  return {
    obstacle: await new Promise((resolve) => waitingToProceed.push(resolve)),
    log: (event) => send({ type: 'log', at, event }),
    end: (verdict) => send({ type: 'ended', at, verdict }),
  };
}

const calls: {
  [Name in keyof Calls]: (argument: Parameters<Calls[Name]>[0]) => Promise<ReturnType<Calls[Name]>>;
} = {
  start: (given) =>
    new Promise((resolve, reject) => {
      settings = given;
      const warn = (text: string) => send({ type: 'warning', text });
      withSession(settings, warn, (opened) => {
        session = opened;
        session.zygote.start();
        machine = thisMachine(session, settings);
        session.sources.onRead = (path) => send({ type: 'read', path });
        resolve({ release: release() });
        // The session lasts as long as the guest.
        return new Promise(() => {});
      }).catch(reject);
    }),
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

createInterface({ input: createReadStream('', { fd: port }) }).on('line', (line) => {
  const message: HostMessage = JSON.parse(line);
  if (message.type === 'proceed') return waitingToProceed.shift()?.(message.obstacle);
  calls[message.name](message.argument as never).then(
    (value) => send({ type: 'answer', value }),
    (error) => send({ type: 'refusal', text: errorText(error) }),
  );
});
setInterval(() => send({ type: 'alive' }), HEARTBEAT_MS);
