// The entry point inside a guest. Under emulation a second Node is slow to start, so the zygote is a fork of this one,
// made before either has loaded its code. Both then get ready at once.

import { closeSync } from 'node:fs';
import { native } from '../../shared/addon';

const ends = native.socketPair();
const [agentsEnd, zygotesEnd] = ends;
native.retireHelperThreads();
const pid = native.fork();
if (pid < 0) {
  const { cannotFork } =
    require('../../runner/processes/resources') as typeof import('../../runner/processes/resources');
  throw new Error(cannotFork(-pid));
}
if (pid === 0) {
  closeSync(agentsEnd);
  native.startSession();
  process.argv.splice(2, Infinity, String(zygotesEnd), '--in-guest');
  require('../../forked/runtime/zygote');
} else {
  (require('./serve') as typeof import('./serve')).serve(ends);
}
