// Detectors that report once a boot and are silent from then on.

import { readIfPossible } from '../util/files';

const TAINT_BAD_PAGE = 1 << 5;

function kasanIsSpent(): boolean {
  // Its report leaves this taint, but so do others, and the symbols tell whether there is a KASAN at all.
  return (
    (Number(readIfPossible('/proc/sys/kernel/tainted')) & TAINT_BAD_PAGE) !== 0 &&
    !/(?:^|\s)kasan[_-]multi[_-]shot\b/.test(readIfPossible('/proc/cmdline') ?? '') &&
    / kasan_report$/m.test(readIfPossible('/proc/kallsyms') ?? '')
  );
}

const lockdepIsSpent = (): boolean => /^ debug_locks: +0$/m.test(readIfPossible('/proc/lockdep_stats') ?? '');

/** A warning for each. */
export function spentDetectors(): string[] {
  return [
    kasanIsSpent() &&
      'KASAN has made its one report of this boot, and will miss what follows: boot with kasan_multi_shot',
    lockdepIsSpent() && 'lockdep has turned itself off, and will miss what follows until the next boot',
  ].filter((text) => text !== false);
}
