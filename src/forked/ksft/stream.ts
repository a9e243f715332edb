// The TAP stream of a `ktest/ksft` program, and the exit code that agrees with it.

import { countCases, countFailures, emptyTotals, type Status, type Totals } from '../../shared/events';
import { escapeField, logLines, resultLine, totalsLine } from '../../shared/tap-text';
import { writeAll } from '../../shared/util/write-all';
import { context } from '../harness/context';

export const state: { plan?: number; totals: Totals } = { totals: emptyTotals() };

/** The process that first printed. A child that it forks answers for no plan. */
let owner: number | undefined;

export const resultCount = (): number => countCases(state.totals);

const planIsBroken = (): boolean =>
  state.plan === undefined ? resultCount() === 0 : state.plan !== resultCount();

function write(text: string): void {
  if (context.registry) throw new Error("ktest/ksft is for programs: import it in the program's own file");
  if (owner === undefined) {
    owner = process.pid;
    process.on('exit', correctExitCode);
  }
  writeAll(1, text);
}

function correctExitCode(): void {
  if (process.pid !== owner) return;
  if (planIsBroken())
    write(`# Planned tests != run tests (${state.plan ?? 'no plan'} != ${resultCount()})\n`);
  if (planIsBroken() || countFailures(state.totals) > 0) process.exitCode = 1;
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
  if (state.plan !== undefined) throw new Error(`the plan is already set to ${state.plan}`);
  state.plan = count;
  print(skipReason === undefined ? `1..${count}` : `1..0 # SKIP ${escapeField(skipReason)}`);
}

export function result(status: Status, name: string, reason = ''): void {
  state.totals[status]++;
  print(resultLine(resultCount(), name, { name, file: '', fullName: name, status, reason }));
  if (reason && (status === 'pass' || status === 'fail')) comment(reason);
}

export function printCounts(): void {
  write(totalsLine(state.totals));
}

export function exit(code: number): never {
  printCounts();
  return process.exit(code);
}
