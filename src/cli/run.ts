// The main job: runs test files.

import { stopCompiler } from '../loader/compile';
import { openReporters } from '../reporters';
import { countFailures } from '../results/events';
import { discover } from '../runner/discover';
import { execute } from '../runner/execute';
import { findFiles } from '../runner/find-files';
import { makePlan } from '../runner/plan';
import { createSession } from '../runner/session';
import { Zygote } from '../runner/zygote';
import { parseRunOptions } from './run-options';

export async function main(args: string[]): Promise<number> {
  const options = parseRunOptions(args);
  const files = findFiles(options.paths);
  const zygote = new Zygote();
  try {
    const session = createSession(zygote, options);
    const emit = await openReporters(options.reporters, 'tap');
    const plan = makePlan(await discover(session, files), options);
    return countFailures(await execute(session, plan, { emit, flushed: () => undefined })) ? 1 : 0;
  } finally {
    await Promise.all([zygote.stop(), stopCompiler()]);
  }
}
