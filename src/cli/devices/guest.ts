// `--generate-reference --kernel`: a guest cannot write to the host's files, so it prints its recording.

import { run } from '../../runner/run';
import type { Recording } from '../../shared/devices/generate';
import type { ResultEvent } from '../../shared/events';
import { UserError } from '../../shared/util/user-error';
import type { RunOptions } from '../flags/commands';
import { withTarget } from '../run';

export async function recordInGuest(given: RunOptions, sysfs: string): Promise<Recording> {
  const options = { ...given, paths: [require.resolve('../../forked/record-devices')] };
  process.env.KTEST_SYSFS = sysfs;
  let printed = '';
  let problem = 'the guest gave no result';
  function emit(event: ResultEvent): void {
    if (event.type === 'log' && event.kind === 'output') printed = event.text;
    else if (event.type === 'case-end') problem = event.reason;
  }
  const totals = await withTarget(options, (session, target) => run(session, target, options, emit));
  if (totals.pass === 0) throw new UserError(`cannot record the guest's devices: ${problem}`);
  return JSON.parse(printed);
}
