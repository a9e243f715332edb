// The TAP stream of a `ktest/ksft` program, and the exit code that agrees with it. Where a helper brings these
// functions into a case or a hook, what they report counts as its checks do.

import { isMainThread } from 'node:worker_threads';
import {
  countCases,
  countFailures,
  emptyTotals,
  isFailure,
  type Status,
  type Totals,
} from '../../shared/events';
import { escapeField, logLines, resultLine, totalsLine } from '../../shared/tap-text';
import { writeAll } from '../../shared/util/write-all';
import { context } from '../harness/context';
import { userSite } from '../loader/stack-trace';
import { inJob, print as printToJournal, recordFailure, recordSkip } from '../runtime/journal';

interface Stream {
  plan?: number;
  totals: Totals;
  /** The process that first printed. A child that it forks answers for no plan. */
  owner?: number;
  firstSkip?: string;
}

const EXIT_FAIL = 1;
const EXIT_SKIP = 4;

let stream: Stream = { totals: emptyTotals() };
let caseOfStream = context.test;

/** A case does not go on with what a suite hook began. */
export function state(): Stream {
  if (caseOfStream !== context.test) [stream, caseOfStream] = [{ totals: emptyTotals() }, context.test];
  return stream;
}

export const resultCount = (): number => countCases(state().totals);

const inHarness = (): boolean => inJob() && !context.isProgram;

function failCase(text: string): void {
  if (inHarness()) recordFailure({ type: 'error', text, site: userSite() });
}

function write(text: string): void {
  if (context.registry && isMainThread)
    throw new Error("ktest/ksft is for programs: import it in the program's own file");
  if (state().owner === undefined) {
    stream.owner = process.pid;
    process.off('exit', conclude).on('exit', conclude);
  }
  if (inHarness()) printToJournal(1, Buffer.from(text));
  else writeAll(1, text);
}

function conclude(): void {
  const { plan, totals, owner, firstSkip } = state();
  if (process.pid !== owner) return;
  const count = resultCount();
  const complaint = `Planned tests != run tests (${plan ?? 'no plan'} != ${count})`;
  const isBroken = plan === undefined ? count === 0 && !inHarness() : plan !== count;
  if (inHarness()) {
    if (isBroken) failCase(complaint);
    if (firstSkip !== undefined && totals.skip === count && context.test) recordSkip(firstSkip);
    return;
  }
  if (isBroken) write(`# ${complaint}\n`);
  if (isBroken || countFailures(totals) > 0) process.exitCode = EXIT_FAIL;
}

export function print(line: string): void {
  write(`${line}\n`);
}

export function comment(text: string): void {
  write(logLines({ type: 'log', kind: 'note', text }));
}

export function setPlan(count: number, skipReason?: string): void {
  if (!Number.isSafeInteger(count) || count < 0)
    throw new TypeError(`a plan is a whole number, not ${count}`);
  if (state().plan !== undefined) throw new Error(`the plan is already set to ${stream.plan}`);
  stream.plan = count;
  print(skipReason === undefined ? `1..${count}` : `1..0 # SKIP ${escapeField(skipReason)}`);
}

export function result(status: Status, name: string, reason = ''): void {
  state().totals[status]++;
  print(resultLine(resultCount(), name, { name, file: '', fullName: name, status, reason }));
  if (reason && (status === 'pass' || status === 'fail')) comment(reason);
  if (status === 'skip') stream.firstSkip ??= reason || name;
  if (isFailure(status)) failCase(['A ksft result failed', name, reason].filter(Boolean).join(': '));
}

export function printCounts(): void {
  write(totalsLine(state().totals));
}

/** Nobody may be looking at the exit code of a case's child or thread. */
export function exit(code: number, reason?: string): never {
  printCounts();
  if (code === EXIT_FAIL) failCase(reason ?? 'ksft exited with a failure');
  if (code === EXIT_SKIP && inHarness()) recordSkip(reason ?? '');
  if (code === EXIT_SKIP) stream.firstSkip = undefined;
  return process.exit(code);
}
