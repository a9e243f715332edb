// `ktest diff`: says what changed between two runs.

import { checkReadable } from '../report/parse/input';
import { openOutput } from '../report/reporters/sinks';
import { UserError } from '../shared/util/user-error';
import { compareRuns } from '../tools/diff/changes';
import { asJson, asText } from '../tools/diff/format';
import { loadRun } from '../tools/diff/load';
import type { Options } from './flags/commands';

export async function main({ paths, json, ...policy }: Options<'diff'>): Promise<number> {
  if (paths.length !== 2) {
    throw new UserError(`diff takes two runs, OLD and NEW, and was given ${paths.length} (see --help)`);
  }
  await checkReadable(paths);
  const comparison = compareRuns(await loadRun(paths[0]), await loadRun(paths[1]), policy);
  const write = openOutput();
  let pending = '';
  for (const piece of (json ? asJson : asText)(comparison)) {
    pending += piece;
    if (pending.length < 65536) continue;
    write(pending);
    pending = '';
  }
  write(pending);
  return comparison.regressions.length ? 1 : 0;
}
