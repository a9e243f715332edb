// `--no-fork`: one case in the process that the user started, so that strace and debuggers need not follow forks.
// It alone plays both sides.

import { release } from 'node:os';
import { describeCase } from '../forked/runtime/describe';
import { replaceExit } from '../forked/runtime/exit';
import { loadCases, runSuiteHook } from '../forked/runtime/file-process';
import { hasFailedOrSkipped, onEveryWrite, readSlots } from '../forked/runtime/journal';
import { endProcess, runCase, runTeardownParent } from '../forked/runtime/lifecycle';
import { prepareProcess } from '../forked/runtime/prepare';
import { drive, type Steps } from '../forked/runtime/steps';
import { openReporters } from '../report/reporters';
import { prepareCaseState } from '../runner/case-state';
import { KernelBlame } from '../runner/kernel-blame';
import { Ledger } from '../runner/ledger';
import { Machine } from '../runner/needs/machine';
import { withCases } from '../runner/plan/discover';
import { findFiles } from '../runner/plan/find-files';
import { makePlan } from '../runner/plan/plan';
import { headline } from '../runner/processes/file-process';
import { JobLog, note } from '../runner/processes/job-log';
import { NODE_ENVIRONMENT, nodeFlags } from '../runner/processes/zygote';
import { Sources } from '../runner/sources';
import { judge, type Verdict, withIncidents } from '../runner/verdict';
import { native } from '../shared/addon';
import { countFailures, type Emit, type LogEvent } from '../shared/events';
import type { DeclaredCase } from '../shared/protocol';
import { errorText, UserError } from '../shared/util/user-error';
import { writeAll } from '../shared/util/write-all';
import type { RunOptions } from './flags/commands';
import { showWarnings, warn } from './warn';

/** The loader needs flags that Node takes only at its start. `exec` keeps the process. */
export function restartWithoutForking(options: RunOptions): never {
  const files = findFiles(options.paths);
  if (files.length !== 1 || files[0].program)
    throw new UserError('--no-fork takes one test file, and -r NAME for one case');
  const inspect = options.inspect ? ['--inspect-brk'] : [];
  const flags = [...process.execArgv, ...nodeFlags(), ...inspect];
  Object.assign(process.env, NODE_ENVIRONMENT);
  return native.execute(process.execPath, ...flags, __filename, JSON.stringify(options));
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
  const kernel = new KernelBlame(options.kernelLog);
  kernel.warnOfBlindness(warn);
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

  const ledger = new Ledger(plan, { kernel: release() }, options, {}, emit);
  const entry = ledger.startNext();
  log = entry.log;
  early.forEach(log);
  jobLog.test = declared.test;
  const started = performance.now();
  const caseReports = kernel.begin(log, declared.test);
  const state = prepareCaseState(declared);

  function conclude(judged: Verdict): never {
    if (judged.remark) log(note(judged.remark, declared.test));
    const verdict = withIncidents(judged, [...state.undo(), ...caseReports.collect()]);
    entry.end({ ...verdict, durationMs: performance.now() - started });
    return native.exit(countFailures(ledger.close()) ? 1 : 0);
  }

  const obstacle = entry.obstacle ?? machine.obstacleTo(declared, log);
  if (obstacle) conclude(obstacle);
  replaceExit((exitCode) => {
    drain();
    jobLog.flush();
    const { skipReason, firstFailure } = jobLog;
    const run = { ...readSlots(), exitCode, skipReason, firstFailure: firstFailure?.text.split('\n', 1)[0] };
    return conclude(judge({ signal: declared.signal, xfail: declared.xfail, run }));
  });

  yield* runSuiteHook('suiteSetup', thisCase);
  if (!hasFailedOrSkipped()) {
    const given = { tmpdir: state.tmpdir, kernelLog: kernel.path, firstFault: options.firstFault };
    yield* runCase(thisCase, declared, given);
    drain();
    if (jobLog.snapshot) yield* runTeardownParent(thisCase, declared, given, jobLog.snapshot);
    yield* runSuiteHook('suiteTeardown', thisCase);
  }
  yield* endProcess();
}

function quit(error: unknown): never {
  writeAll(2, `ktest: ${errorText(error)}\n`);
  return native.exit(1);
}

if (require.main === module) {
  const options = JSON.parse(process.argv[2]) as RunOptions;
  openReporters(options.reporters ?? [], 'tap').then((emit) => {
    native.openOwnJournal();
    prepareProcess();
    native.retireHelperThreads();
    process.nextTick(
      drive,
      runHere(options, (event) => {
        showWarnings(event);
        emit(event);
      }),
    );
  }, quit);
}
