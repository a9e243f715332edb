// The entry point of the one Node process that everything is forked from. It runs no user code itself.

import { native } from '../../shared/addon';
import { becomeProgram } from './become-program';
import { serveFile } from './file-process';
import { prepareProcess } from './prepare';
import { rehearse } from './rehearsal';
import { send, serve } from './serve';
import { drive, type Steps } from './steps';

const [descriptor, ...flags] = process.argv.splice(2);
const channel = Number(descriptor);
const isInGuest = flags.includes('--in-guest');

function* zygote(): Steps {
  yield* rehearse();
  native.retireHelperThreads();
  // An emulator would translate the copy all over again.
  if (!isInGuest) native.moveCodeToHugePages();
  send(channel, { type: 'reply' });
  const command = yield* serve(channel);
  if (command.type === 'file') yield* serveFile(command, native.commandDescriptor());
  else if ('argv' in command) yield* becomeProgram(command);
}

prepareProcess();
// Not from this module's body, which would then still be loading in every fork.
process.nextTick(drive, zygote());
