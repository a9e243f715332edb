// The main job: runs test files.

import type { RunListeners } from '../runner/run';
import { type Session, withSession } from '../runner/session';
import { countFailures, type ResultEvent, type Totals } from '../shared/events';
import { UserError } from '../shared/util/user-error';
import { parseRunOptions, type RunOptions } from './run-options';
import { warn } from './warn';

const MOST_RERUN_HINTS = 10;

async function runCases(session: Session, options: RunOptions, listeners: RunListeners): Promise<Totals> {
  const { guest } = options;
  if (guest) return (await import('../vm')).runInGuest(session, { ...options, guest }, listeners);
  const { planRun, runPlan } = await import('../runner/run');
  return runPlan(session, await planRun(session, options), options, listeners);
}

/** `adapt` sees each event before the reporters do. */
export async function runOnce(
  session: Session,
  options: RunOptions,
  adapt = (event: ResultEvent) => event,
): Promise<number> {
  // Loaded only now, while the zygote starts on another core.
  const { openReporters } = await import('../report/reporters');
  const report = await openReporters(options.reporters, 'tap', () => {
    // Ctrl-C also ends the reader of a pipe, and that must not count as a second Ctrl-C.
    if (!session.limits.interruption) session.limits.interrupt('the reader of the output has left');
  });
  const reruns = new Set<string>();
  const totals = await runCases(session, options, {
    warn,
    emit(original) {
      const event = adapt(original);
      if (event.type === 'case-end' && event.rerun && reruns.size < MOST_RERUN_HINTS) reruns.add(event.rerun);
      report(event);
    },
  });
  // `pretty` shows them itself.
  if (!session.limits.interruption && !options.reporters.includes('pretty')) {
    for (const command of reruns) warn(`to rerun: ${command}`);
  }
  return countFailures(totals) || session.limits.interruption ? 1 : 0;
}

export async function main(args: string[]): Promise<number> {
  const options = parseRunOptions(args, { canBoot: true });
  if (options.help || options.version) {
    process.stdout.write(
      options.help ? (await import('./help')).HELP : `${require('../../package.json').version}\n`,
    );
    return 0;
  }
  const { guest } = options;
  if (guest && options.noFork) throw new UserError('--no-fork does not go with --kernel');
  if (guest && options.list) {
    const { listInGuest } = await import('../vm');
    return withSession(options, (session) => listInGuest(session, { ...options, guest }, warn));
  }
  if (options.list) return (await import('./list')).printList(options);
  if (options.json) throw new UserError('--json goes with `ktest list`; for results, use --reporter json');
  if (options.inspect && !options.noFork) throw new UserError('--inspect goes with --no-fork');
  if (options.noFork) return (await import('./no-fork')).restartWithoutForking(args, options);
  if (options.watch) return (await import('./watch')).watch(options);
  return withSession(options, (session) => runOnce(session, options));
}
