// Work for the very end of a case, of a child that it forked, or of a thread.

import { context } from '../../harness/context';
import { native } from '../native';

/** Runs `finish` after the teardown, once however often it is asked for. */
export function atEnd(finish: () => void): void {
  if (!process.listeners('exit').includes(finish)) process.on('exit', finish);
  // A child that returns from the body runs its cleanups, and no listeners.
  if (!native.isOwner() && context.cleanups?.includes(finish) === false) context.cleanups.unshift(finish);
}
