// What this thread is in the middle of. It is why checks, `skip` and `defer` need no context argument.

import type { Registry } from './registry';
import type { RunningTest } from './types';

interface Context {
  /** Set while a test file loads. */
  registry?: Registry;
  /** Set in a `ktest/ksft` program. */
  isProgram?: boolean;
  test?: RunningTest;
  /** Where the runner looks for kernel reports, if it does. */
  kernelLog?: string;
  /** Set where `defer` is allowed. */
  cleanups?: (() => unknown)[];
  /** Set while the last argument of a failed check runs. */
  withdrawFailure?: () => void;
  /** What this process has recorded since it was forked: the exit code of a child that returns. */
  failures: number;
  skipped: boolean;
}

export const context: Context = { failures: 0, skipped: false };
