// A guest for KUnit alone. It starts no Node, and speaks only through its console.

import type { Booter } from '../boot';
import { file } from '../cpio';
import type { Guest } from '../guest';
import { GUEST_FOLDER } from '../protocol';
import { loadingScript } from './script';

/** Resolves on the first line that `isStart` accepts. Throws `GuestLost` if the guest does not get there. */
export function bootForKunit(
  booter: Booter,
  kernelArgs: string[],
  modules: string[],
  isStart: (line: string) => boolean,
): Promise<Guest> {
  return booter.boot({
    // KUnit's lines are of the level that `quiet` hides.
    kernelArgs: ['loglevel=7', 'kunit.enable=1', ...kernelArgs],
    files: [file(`${GUEST_FOLDER.slice(1)}/instead`, loadingScript(modules))],
    async meet(guest, patience) {
      let release = '';
      await guest.readConsole((line) => {
        release ||= /Linux version (\d\S*)/.exec(line)?.[1] ?? '';
        return isStart(line) || undefined;
      }, patience);
      return { release };
    },
  });
}
