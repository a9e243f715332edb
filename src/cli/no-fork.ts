// `--no-fork`: one case in the process that the user started, so that strace and debuggers need not follow forks.

import { describeCase } from '../forked/runtime/describe';
import { replaceExit } from '../forked/runtime/exit';
import { loadCases, runSuiteHook } from '../forked/runtime/file-process';
import { hasFailedOrSkipped, onEveryWrite, readSlots } from '../forked/runtime/journal';
import { endProcess, runCase, runTeardownParent } from '../forked/runtime/lifecycle';
import { prepareProcess } from '../forked/runtime/prepare';
import { drive, type Steps } from '../forked/runtime/steps';
import { openReporters } from '../report/reporters';
import { prepareSurroundings } from '../runner/case-state';
import { runStartEvent } from '../runner/execute';
import { Machine } from '../runner/needs/machine';
import { withCases } from '../runner/plan/discover';
import { findFiles } from '../runner/plan/find-files';
import { makePlan } from '../runner/plan/plan';
import { headline } from '../runner/processes/file-process';
import { JobLog, note } from '../runner/processes/job-log';
import { nodeFlags } from '../runner/processes/zygote';
import { watchKernel } from '../runner/run';
import { Sources } from '../runner/sources';
import { applyPolicy, judge, type Verdict, withIncidents } from '../runner/verdict';
import { native } from '../shared/addon';
import { type Emit, emptyTotals, isFailure, type LogEvent } from '../shared/events';
import type { DeclaredCase } from '../shared/protocol';
import { UserError } from '../shared/util/user-error';
import { writeAll } from '../shared/util/write-all';
import { parseRunOptions, type RunOptions } from './run-options';
import { warn } from './warn';

/** The loader needs flags that Node takes only at its start. `exec` keeps the process. */
export function restartWithoutForking(args: string[], options: RunOptions): never {
  const files = findFiles(options.paths);
  if (files.length !== 1 || files[0].program)
    throw new UserError('--no-fork takes one test file, and -r NAME for one case');
  const inspect = options.inspect ? ['--inspect-brk'] : [];
  return native.execute(
    process.execPath,
    ...process.execArgv,
    ...nodeFlags(),
    ...inspect,
    __filename,
    ...args,
  );
}

function chooseCase(options: RunOptions, declared: DeclaredCase[]) {
  const plan = makePlan([withCases(findFiles(options.paths)[0], declared, true)], options);
  const chosen = plan.files.flatMap(({ cases }) => cases);
  if (chosen.length !== 1)
    throw new UserError(`--no-fork runs one case, but ${chosen.length} are chosen: add -r NAME`);
  const [planned] = chosen;
  if (declared[planned.index].namespaces.length > 0) {
    throw new UserError('a case with namespaces needs a fork: drop --no-fork, and use strace -f');
  }
  return { plan, planned };
}

function* runHere(options: RunOptions, emit: Emit): Steps {
  const early: LogEvent[] = [];
  let log = (event: LogEvent): void => void early.push(event);
  const kernel = watchKernel(options.kernelLog, warn);
  const jobLog = new JobLog(new Sources(), (event) => log(event), '', kernel.expected);
  const drain = () => {
    if (!native.isOwner()) return;
    for (const { type, payload } of native.readJournal()) jobLog.listener(type, payload);
  };
  onEveryWrite(drain);

  replaceExit((code) => quit(new UserError(`the file exited with code ${code} while loading`)));
  const cases = yield* loadCases(findFiles(options.paths)[0].path);
  if (hasFailedOrSkipped()) {
    throw new UserError(
      jobLog.firstFailure ? headline(jobLog.firstFailure) : `the file is skipped: ${jobLog.skipReason}`,
    );
  }
  const described = cases.map(describeCase);
  const { plan, planned } = chooseCase(options, described);
  const [thisCase, declared] = [cases[planned.index], described[planned.index]];
  const machine = new Machine(options.kconfig);

  emit(runStartEvent(plan));
  emit({ type: 'suite-start', name: planned.id.file, planned: 1 });
  emit({ type: 'case-start', ...planned.id });
  log = emit;
  early.forEach(log);
  jobLog.test = declared.test;
  const started = performance.now();
  const shift = kernel.begin(log, declared.test);
  const surroundings = prepareSurroundings(declared);

  function conclude(judged: Verdict): never {
    if (judged.remark) log(note(judged.remark, declared.test));
    const { status, reason } = applyPolicy(
      withIncidents(judged, [...surroundings.undo(), ...shift.collect()]),
      options,
    );
    const durationMs = performance.now() - started;
    emit({ type: 'case-end', ...planned.id, status, reason, durationMs });
    emit({ type: 'suite-end', name: planned.id.file });
    emit({ type: 'run-end', totals: { ...emptyTotals(), [status]: 1 }, durationMs });
    return native.exit(isFailure(status) ? 1 : 0);
  }

  const unmet = machine.firstUnmet(declared.requires, (text) => log(note(text, declared.test)));
  if (planned.obstacle ?? unmet) conclude(planned.obstacle ?? { status: 'skip', reason: unmet ?? '' });
  replaceExit((exitCode) => {
    drain();
    jobLog.flush();
    const { skipReason, firstFailure } = jobLog;
    const run = { ...readSlots(), exitCode, skipReason, firstFailure: firstFailure?.text.split('\n', 1)[0] };
    return conclude(judge({ signal: declared.signal, xfail: declared.xfail, run }));
  });

  yield* runSuiteHook('suiteSetup', thisCase);
  if (!hasFailedOrSkipped()) {
    const given = { tmpdir: surroundings.tmpdir, kernelLog: kernel.path };
    yield* runCase(thisCase, declared, given);
    drain();
    if (jobLog.snapshot) yield* runTeardownParent(thisCase, declared, given, jobLog.snapshot);
    yield* runSuiteHook('suiteTeardown', thisCase);
  }
  yield* endProcess();
}

function quit(error: unknown): never {
  writeAll(2, `ktest: ${error instanceof UserError ? error.message : (error as Error).stack}\n`);
  return native.exit(1);
}

if (require.main === module) {
  const options = parseRunOptions(process.argv.slice(2));
  openReporters(options.reporters, 'tap').then((emit) => {
    native.openOwnJournal();
    prepareProcess();
    native.retireHelperThreads();
    process.nextTick(drive, runHere(options, emit));
  }, quit);
}
