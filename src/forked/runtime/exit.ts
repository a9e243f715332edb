// How a forked process ends.

import { native } from '../../shared/addon';
import { Phase, Slot } from '../../shared/protocol';
import { context } from '../harness/context';
import { enterPhase, inJob, recordFailure } from './journal';
import { abandonPendingWork } from './pending-work';

// Taken now, since a test may mock it.
const nodeExit = process.exit;
let finishing = false;
let leave = native.exit;

export function reallyExit(given: number | string): never {
  const code = Number(given);
  // The kernel keeps eight bits, which would turn 256 into a pass.
  if (code !== (code & 0xff) && inJob() && native.isOwner()) {
    recordFailure({ type: 'error', text: `Exit code ${code} is out of range` });
  }
  if (!finishing && inJob() && native.isOwner() && !context.isProgram) abandonPendingWork();
  if (finishing && native.isOwner()) {
    native.setSlot(Slot.ExitCode, code);
    enterPhase(Phase.Done);
  }
  return native.isOwner() ? leave(code) : native.exit(code);
}

/** For a process that has more to do when its case has ended. With no argument, exits are real again. */
export function replaceExit(replacement = native.exit): void {
  finishing = false;
  leave = replacement;
}

export function takeOverExit(): void {
  Object.assign(process, { reallyExit });
}

/** Ends a process whose work is over, honouring `process.exitCode` and listeners for 'exit'. */
export function finish(): void {
  finishing = true;
  if (process.listenerCount('exit') > 0) nodeExit();
  else reallyExit(process.exitCode ?? 0);
}
