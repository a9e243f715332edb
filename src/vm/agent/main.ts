// The entry point inside a guest: answers the host's calls on the port that it is given.

import { spawn } from 'node:child_process';
import { createReadStream, openSync } from 'node:fs';
import { release } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { withSession } from '../../runner/session';
import { packageRoot } from '../../shared/binaries';
import { UserError } from '../../shared/util/user-error';
import { writeAll } from '../../shared/util/write-all';
import type { Calls, GuestMessage, GuestSettings, HostMessage } from '../protocol';
import { GuestCases } from './cases';
import { loadModule } from './load-module';
import { outputOf } from './output-of';

const HEARTBEAT_MS = 1000;

const port = openSync(process.argv[2], 'r+');
const send = (message: GuestMessage) => writeAll(port, `${JSON.stringify(message)}\n`);
const waitingToProceed: (() => void)[] = [];
const permission = () => new Promise<void>((resolve) => waitingToProceed.push(resolve));

let settings: GuestSettings;
let cases: GuestCases;

const calls: {
  [Name in keyof Calls]: (argument: Parameters<Calls[Name]>[0]) => Promise<ReturnType<Calls[Name]>>;
} = {
  start: (given) =>
    new Promise((resolve, reject) => {
      settings = given;
      withSession(settings, (session) => {
        session.sources.onRead = (path) => send({ type: 'read', path });
        cases = new GuestCases(session, settings, { send, permission });
        resolve({ release: release() });
        // The session lasts as long as the guest.
        return new Promise(() => {});
      }).catch(reject);
    }),
  loadModule: (name) => loadModule(name, settings.kernelLog !== 'off'),
  discover: ({ file, isOnlyFile }) => cases.discover(file, isOnlyFile),
  list: (args) => outputOf(spawn(process.execPath, [join(packageRoot, 'bin/ktest.js'), ...args])),
  run: (files) => cases.run(files).then(() => null),
};

createInterface({ input: createReadStream('', { fd: port }) }).on('line', (line) => {
  const message: HostMessage = JSON.parse(line);
  if (message.type === 'proceed') return waitingToProceed.shift()?.();
  calls[message.name](message.argument as never).then(
    (value) => send({ type: 'answer', value }),
    (error) => send({ type: 'refusal', text: error instanceof UserError ? error.message : error.stack }),
  );
});
setInterval(() => send({ type: 'alive' }), HEARTBEAT_MS);
