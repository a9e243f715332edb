// The runs that `--build-only` and `--bisect` change.

import { type RunRequest, runOnce } from './run';

export const main = (options: RunRequest): Promise<number> => runOnce(options);
