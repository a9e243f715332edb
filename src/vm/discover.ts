// Learns the files' cases in a guest, since they may depend on its kernel and its devices.

import type { PlannedFile } from '../runner/plan/discover';
import { asOneCase } from '../runner/plan/discover';
import type { TestFile } from '../runner/plan/find-files';
import type { Obstacle } from '../runner/verdict';
import { GuestLost } from './guest';
import { consoleEvents, type Guests } from './guests';

function unloadable(file: TestFile, lost: GuestLost): PlannedFile {
  const obstacle: Obstacle =
    lost.kind === 'interrupted'
      ? { status: 'error', reason: lost.message }
      : { status: 'error', reason: `while loading: ${lost.message}`, log: consoleEvents(lost) };
  return asOneCase(file, { obstacle });
}

/** A module can bring devices that a file makes cases for, so a file is loaded again if one came after it. */
export async function discoverInGuest(guests: Guests, files: TestFile[]): Promise<PlannedFile[]> {
  const planned: PlannedFile[] = [];
  /** The count of module loads that each file has seen. One that killed the guest gets no second chance. */
  const seen = files.map(() => -1);
  let at = 0;
  try {
    for (;;) {
      const guest = await guests.ready();
      at = seen.indexOf(Math.min(...seen));
      if (seen[at] >= guests.moduleLoads) return planned;
      seen[at] = guests.moduleLoads;
      try {
        const what = { file: files[at], isOnlyFile: files.length === 1 };
        const earlier = planned[at]?.atLoad;
        planned[at] = await guest.call('discover', what, guests.patience);
        // Many reports come only once a boot.
        if (earlier?.incidents.length) planned[at].atLoad = earlier;
        guests.require(planned[at].cases);
      } catch (error) {
        if (!(error instanceof GuestLost) || error.kind === 'interrupted') throw error;
        planned[at] = unloadable(files[at], error);
        seen[at] = Infinity;
        await guests.discard();
        if (seen.every((count) => count === Infinity)) return planned;
      }
    }
  } catch (error) {
    if (!(error instanceof GuestLost)) throw error;
    return files.map((file, index) => planned[index] ?? unloadable(file, error));
  }
}
