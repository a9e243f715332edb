// Makes a Node process fit to be forked and to run tests.

import { native } from '../../shared/addon';
import { installLoader } from '../loader/modules';
import { takeOverExit } from './exit';
import { takeOverIdentity } from './identity';
import { watchRejections } from './rejections';
import { replaceStdio } from './stdio';
import { catchStrayErrors } from './steps';
import { prepareWorkers } from './workers';

export function prepareProcess(): void {
  // Programs that a test starts with `child_process.fork` must not inherit our flags.
  process.execArgv = [];
  native.resetSignals();
  takeOverIdentity();
  takeOverExit();
  replaceStdio();
  catchStrayErrors();
  watchRejections();
  installLoader();
  prepareWorkers();
}
