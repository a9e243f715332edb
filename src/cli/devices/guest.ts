// `--generate-reference --kernel`: a guest cannot write to the host's files, so it prints its recording.

import { withSession } from '../../runner/session';
import type { Recording } from '../../shared/devices/generate';
import type { ResultEvent } from '../../shared/events';
import { UserError } from '../../shared/util/user-error';
import { parseRunOptions } from '../run-options';
import { warn } from '../warn';

export async function recordInGuest(args: string[], sysfs: string): Promise<Recording> {
  const options = parseRunOptions([require.resolve('../../forked/record-devices'), ...args], {
    canBoot: true,
  });
  const { guest } = options;
  const stray = guest ? (options.paths[1] ?? (options.reporters[0] && '--reporter')) : args[0];
  if (!guest || stray) throw new UserError(`--generate-reference does not take '${stray}' (see --help)`);

  process.env.KTEST_SYSFS = sysfs;
  const lines: string[] = [];
  let problem = 'the guest gave no result';
  function emit(event: ResultEvent): void {
    if (event.type === 'log' && event.kind === 'output') lines.push(event.text);
    else if (event.type === 'case-end') problem = event.reason;
  }
  const { runInGuest } = await import('../../vm');
  const totals = await withSession(options, (session) =>
    runInGuest(session, { ...options, guest }, { emit, warn }),
  );
  if (totals.pass === 0) throw new UserError(`cannot record the guest's devices: ${problem}`);
  return JSON.parse(lines[lines.length - 1]);
}
