import { homedir } from 'node:os';
import { join, resolve } from 'node:path';

/** A place for what ktest can make again. */
export const cachePath = (name: string): string =>
  resolve(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'ktest', name);
