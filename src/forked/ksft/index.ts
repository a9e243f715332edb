// `ktest/ksft`: the functions of kselftest.h, for programs that print their own results. Messages are formatted as
// by `log`, and a final newline is optional. Unlike in C, no exit hides a failure or a broken plan.

import { release } from 'node:os';
import type { Status } from '../../shared/events';
import { yieldToRunningCopy } from '../../shared/loader/running-copy';
import { versionRange } from '../../shared/needs';
import { whyAlwaysTrue } from '../checks/kinds';
import type { Condition } from '../checks/types';
import { format } from '../harness/format';
import { errnoName, lastCall } from '../sys/errno';
import { comment, exit, print, printCounts, result, resultCount, setPlan, state } from './stream';

export const KSFT_PASS = 0;
export const KSFT_FAIL = 1;
export const KSFT_XFAIL = 2;
export const KSFT_XPASS = 3;
export const KSFT_SKIP = 4;

const STATUS_OF_CODE: Status[] = ['pass', 'fail', 'xfail', 'xpass', 'skip'];
const text = (args: unknown[]): string => format(args).replace(/\n$/, '');
const withErrno = (message: string): string => `${message}: ${errnoName(lastCall.errno)} (${lastCall.errno})`;

export const ksft_print_header = (): void => print('TAP version 13');
export const ksft_set_plan = (count: number): void => setPlan(count);
export const ksft_print_msg = (...message: unknown[]): void => comment(text(message));
/** Adds the errno of the last call through `ktest/sys`. */
export const ksft_perror = (message: string): void => comment(withErrno(message));
export const ksft_print_cnts = (): void => printCounts();

export function ksft_test_result<T, Witness = never>(
  passed: Condition<T, Witness>,
  ...name: unknown[]
): void {
  const lacksCondition = typeof passed === 'string' && name.length === 0;
  const problem = lacksCondition
    ? 'ksft_test_result takes a condition before the name'
    : whyAlwaysTrue(passed);
  result(passed && !problem ? 'pass' : 'fail', text(lacksCondition ? [passed] : name), problem);
}
export const ksft_test_result_pass = (...name: unknown[]): void => result('pass', text(name));
export const ksft_test_result_fail = (...name: unknown[]): void => result('fail', text(name));
export const ksft_test_result_xfail = (...name: unknown[]): void => result('xfail', text(name));
export const ksft_test_result_xpass = (...name: unknown[]): void => result('xpass', text(name));
export const ksft_test_result_skip = (...name: unknown[]): void => result('skip', text(name));
export const ksft_test_result_error = (...name: unknown[]): void => result('error', text(name));
/** `code` is one of `KSFT_*`; any other is a failure. */
export const ksft_test_result_report = (code: number, ...name: unknown[]): void =>
  result(STATUS_OF_CODE[code] ?? 'fail', text(name));
export const ksft_test_result_code = (code: number, name: string, ...reason: unknown[]): void =>
  result(STATUS_OF_CODE[code] ?? 'fail', name, reason[0] === null ? '' : text(reason));

export const ksft_test_num = (): number => resultCount();
export const ksft_get_pass_cnt = (): number => state().totals.pass;
export const ksft_get_fail_cnt = (): number => state().totals.fail;
export const ksft_get_xfail_cnt = (): number => state().totals.xfail;
export const ksft_get_xpass_cnt = (): number => state().totals.xpass;
export const ksft_get_xskip_cnt = (): number => state().totals.skip;
export const ksft_get_error_cnt = (): number => state().totals.error;

/** Exits 0 if every planned result was given and none failed. */
export function ksft_finished(): never {
  return exit(KSFT_PASS);
}

export function ksft_exit<T, Witness = never>(passed: Condition<T, Witness>): never {
  const problem = whyAlwaysTrue(passed);
  if (problem) ksft_exit_fail_msg('ksft_exit: %s', problem);
  return exit(passed ? KSFT_PASS : KSFT_FAIL);
}

export function ksft_exit_pass(): never {
  return exit(KSFT_PASS);
}

export function ksft_exit_fail(): never {
  return exit(KSFT_FAIL);
}

export function ksft_exit_xfail(): never {
  return exit(KSFT_XFAIL);
}

export function ksft_exit_xpass(): never {
  return exit(KSFT_XPASS);
}

export function ksft_exit_fail_msg(...message: unknown[]): never {
  const [first, ...rest] = text(message).split('\n');
  print(`Bail out! ${first}`);
  if (rest.length > 0) comment(rest.join('\n'));
  return exit(KSFT_FAIL, `Bail out! ${first}`);
}

export function ksft_exit_fail_perror(message: string): never {
  return ksft_exit_fail_msg('%s', withErrno(message));
}

/** Skips the whole program, or what is left of its plan. */
export function ksft_exit_skip(...reason: unknown[]): never {
  if (state().plan === undefined && resultCount() === 0) setPlan(0, text(reason));
  while (resultCount() < (state().plan ?? 0)) result('skip', '', text(reason));
  return exit(KSFT_SKIP, text(reason));
}

export function ksft_min_kernel_version(major: number, minor: number): boolean {
  return versionRange(`>=${major}.${minor}`)?.(release()) ?? false;
}

yieldToRunningCopy(module, 'ktest/ksft');
