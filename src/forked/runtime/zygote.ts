// The entry point of the one Node process that everything is forked from. It runs no user code itself.

import { native } from '../../shared/addon';
import { addonPath } from '../../shared/binaries';
import { becomeProgram } from './become-program';
import { serveFile } from './file-process';
import { prepareProcess } from './prepare';
import { rehearse } from './rehearsal';
import { send, serve } from './serve';
import { drive, type Steps } from './steps';

const CHANNEL = 3;
const isInGuest = process.argv.splice(2).includes('--in-guest');

function* zygote(): Steps {
  yield* rehearse();
  native.retireHelperThreads();
  // An emulator would translate the copy all over again.
  if (!isInGuest) native.moveCodeToHugePages();
  send(CHANNEL, { type: 'reply' });
  const command = yield* serve(CHANNEL);
  if (command.type === 'file') yield* serveFile(command, native.commandDescriptor());
  else if ('argv' in command) yield* becomeProgram(command);
}

if (process.env.LD_PRELOAD === addonPath()) delete process.env.LD_PRELOAD;
prepareProcess();
// Not from this module's body, which would then still be loading in every fork.
process.nextTick(drive, zygote());
