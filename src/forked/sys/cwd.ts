// Keeps `process.cwd()` true. Node remembers its answer until the next `process.chdir()`.

import { realpathSync } from 'node:fs';

const uncachedCwd = (): string => realpathSync.native('.');

/** For a thread whose folder or root may change behind Node's back. */
export function stopCachingCwd(): void {
  process.cwd = uncachedCwd;
}
