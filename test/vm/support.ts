// Runs ktest with `--kernel`. Booting is slow, so let one run answer many questions.

import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { root } from '../support/cli';
import { results } from '../support/results';

/** Debian's unpacked package, unless KTEST_VM_KERNEL names another kernel. */
export const kernel =
  process.env.KTEST_VM_KERNEL ??
  execFileSync(join(root, 'scripts/fetch-kernel.sh'), { encoding: 'utf8' }).trim();

/** On the command line of these tests' guests, and of no other machine. */
const MARKER = 'ktest.disposable_guest=1';

export const guestFlags = ['--kernel', kernel, '--kernel-args', MARKER];

/** The first statement of any test file that harms its machine. It needs `source()`'s imports. */
export const ONLY_IN_GUEST = `if (!fs.readFileSync('/proc/cmdline', 'utf8').split(/\\s/).includes('${MARKER}')) throw new Error('not in a disposable guest');`;

/** As `results`, in a guest, and with the text of its `console`. */
export async function resultsInGuest(args, options = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'ktest-console-'));
  try {
    const log = join(folder, 'console.log');
    const run = await results([...guestFlags, '--console-log', log, ...args], options);
    return { ...run, console: readFileSync(log, 'utf8') };
  } finally {
    rmSync(folder, { recursive: true });
  }
}
