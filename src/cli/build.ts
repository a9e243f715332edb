// A run with `--build`.

import { type RunRequest, runOnce } from './run';

export const main = async (options: RunRequest): Promise<number> =>
  options.watch ? (await import('./watch')).watch(options) : runOnce(options);
