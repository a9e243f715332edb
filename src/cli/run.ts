// The main job: runs test files. Every command that runs tests comes through `main`.

import type { Target } from '../runner/run';
import type { Session } from '../runner/session';
import { withSession } from '../runner/session';
import type { ResultEvent, Totals } from '../shared/events';
import { countCases, countFailures } from '../shared/events';
import { UserError } from '../shared/util/user-error';
import type { RunOptions } from './flags/commands';
import { showWarnings, warn } from './warn';

const MOST_RERUN_HINTS = 10;

export interface RunRequest extends RunOptions {
  /** The exit code of a run in which every case skipped. */
  allSkippedCode?: number;
  onSession?(session: Session): void;
}

/** Chooses where test code runs, and ends all that was started for it. */
export function withTarget<T>(
  options: RunRequest,
  work: (session: Session, target: Target) => Promise<T>,
): Promise<T> {
  return withSession(options, warn, async (session) => {
    const { kernel, build } = options;
    options.onSession?.(session);
    if (build)
      return (await import('../vm/build')).withBuiltKernel(session, { ...options, build }, (target) =>
        work(session, target),
      );
    if (kernel)
      return (await import('../vm')).withGuests(session, { ...options, kernel }, (target) =>
        work(session, target),
      );
    // It starts on another core while the rest of the runner loads.
    session.zygote.start();
    const target = (await import('../runner/this-machine')).thisMachine(session, options);
    return work(session, target).finally(() => target.kernel.close());
  });
}

export function runOnce(options: RunRequest): Promise<number> {
  return withTarget(options, async (session, target) => {
    const { reporters = [], allSkippedCode = 0 } = options;
    const { limits } = session;
    const report = await (await import('../report/reporters')).openReporters(reporters, 'tap', () => {
      // Ctrl-C also ends the reader of a pipe, and that must not count as a second Ctrl-C.
      if (!limits.interruption) limits.interrupt('the reader of the output has left');
    });
    // These show warnings and reruns themselves.
    const isPretty = reporters.some((spec) => spec === 'pretty' || spec === 'failures');
    const typecheck =
      options.typecheck && new (await import('../tools/typecheck')).Typecheck(options.paths, report);
    const keepFailures = (await import('./last-failures')).failureKeeper(options);
    const reruns = new Set<string>();
    function emit(event: ResultEvent): void {
      if (event.type === 'case-end' && event.rerun && reruns.size < MOST_RERUN_HINTS) reruns.add(event.rerun);
      keepFailures(event);
      (typecheck ? typecheck.emit : report)(event);
      if (!isPretty) showWarnings(event);
    }
    let totals: Totals;
    try {
      const [{ run }, { withKernelSource }] = [
        await import('../runner/run'),
        await import('./kernel-source'),
      ];
      totals = await withKernelSource(options, target, emit, (listener) =>
        run(session, target, options, listener),
      );
    } catch (error) {
      if (typecheck) await typecheck.stop();
      throw error;
    }
    const typesHold = !typecheck || (await typecheck.finish());
    if (!limits.interruption && !isPretty) for (const command of reruns) warn(`to rerun: ${command}`);
    if (countFailures(totals) || limits.interruption || !typesHold) return 1;
    return totals.skip > 0 && totals.skip === countCases(totals) ? allSkippedCode : 0;
  });
}

export async function main(given: RunRequest): Promise<number> {
  // Set in the guest of --shell, which may be emulated.
  const scale = Number(process.env.KTEST_TIMEOUT_SCALE);
  if (scale > 0) given.timeoutScale = (given.timeoutScale ?? 1) * scale;
  if (given.list) return (await import('./list')).main(given);
  const options = given.failed ? (await import('./last-failures')).onlyFailed(given) : given;
  if (options.json) throw new UserError('--json goes with `ktest list`; for results, use --reporter json');
  if (options.noFork) return (await import('./no-fork')).restartWithoutForking(options);
  if (options.shell) return (await import('./shell')).main(options);
  if (options.build) return (await import('./build')).main(options);
  if (options.watch) return (await import('./watch')).watch(options);
  return runOnce(options);
}
