// The two halves of a run in guests: learning the cases, and running them.

import type { Target } from '../runner/run';
import { discoverInGuest } from './discover';
import { executeInGuests, type Isolation } from './execute';
import type { Guests } from './guests';
import type { Kernel } from './kernel';

export async function inGuests(
  guests: Guests,
  kernel: Kernel,
  busybox: string,
  { kunit: glob, isolation }: { kunit?: string; isolation?: Isolation },
): Promise<Pick<Target, 'discover' | 'execute'>> {
  const kunit = glob ? new (await import('./kunit')).Kunit(guests, glob, kernel, busybox) : undefined;
  return {
    async discover(files) {
      const suites = (await kunit?.discover()) ?? [];
      if (files.length === 0) return suites;
      // The count of cases is not known yet, but nobody isolates just one.
      if (isolation === 'case' || (isolation && files.length > 1)) guests.expect(2);
      const discovered = await discoverInGuest(guests, files);
      // The other files' top-level code has run in this guest.
      if (isolation && files.length > 1) await guests.discard();
      return [...discovered, ...suites];
    },
    execute: (ledger) => executeInGuests(guests, ledger, isolation, kunit),
  };
}
