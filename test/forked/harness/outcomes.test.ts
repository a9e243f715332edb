// One table of expected outcomes for the deliberately failing samples, read three ways.

import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { run, scratch } from '../../support/cli';
import { results, strictTap } from '../../support/results';
import { testWith } from '../../support/tools';

const ONE_IS_NOT_TWO = 'Expected 1 (1) == 2 (2)';
const WITH_SOURCE = 'Expected 40 + 1 (41, 0x29) == 42 (42, 0x2a)';
const TIMEOUT = 'Test terminated by timeout';

/** By sample and case: the status, and something that the log or the reason must say. */
const expected = {
  verdicts: {
    fail_then_skip: ['fail', ONE_IS_NOT_TWO],
    fail_then_exit_0: ['fail', ONE_IS_NOT_TWO],
    fail_then_raw_exit_0: ['fail', ONE_IS_NOT_TWO],
    fail_then_exit_xfail: ['fail', ONE_IS_NOT_TWO],
    fail_then_exit_skip: ['fail', ONE_IS_NOT_TWO],
    fail_then_expected_signal: ['fail', ONE_IS_NOT_TWO],
    fail_then_crash: [
      'fail',
      `${ONE_IS_NOT_TWO}\nfail_then_crash: Test terminated unexpectedly by signal 11`,
    ],
    caught_assert: ['fail', ONE_IS_NOT_TWO],
    caught_with_frozen_error: ['fail', 'Expected 1 == 2'],
    caught_with_odd_value: ['fail', 'cannot be inspected'],
    caught_skip: ['skip', 'still a skip'],
    skip_withdraws: ['skip', 'not supported'],
    skip_withdraws_only_one: ['fail', ONE_IS_NOT_TWO],
    handler_fails_then_skips: ['fail', 'Expected 3 (3) == 4 (4)'],
    handler_exits: ['fail', ONE_IS_NOT_TWO],
    child_fails: ['fail', ONE_IS_NOT_TWO],
    grandchild_fails: ['fail', ONE_IS_NOT_TWO],
    child_throws: ['fail', 'Error: in the child'],
    worker_fails: ['fail', 'Expected 1 == 2'],
    forgotten_worker: ['fail', 'Expected 1 == 2'],
    throws: ['fail', 'SyntaxError'],
    throws_undefined: ['fail', 'Thrown: undefined'],
    throws_a_trap: ['fail', 'cannot be inspected'],
    node_assert: ['fail', '2 !== 3'],
    rejects: ['fail', 'Error: rejected'],
    unhandled_rejection: ['fail', 'Unhandled rejection: Error: stray'],
    unhandled_rejection_async: ['fail', 'Unhandled rejection: Error: stray'],
    throws_in_timer: ['fail', 'Test terminated by assertion'],
    swallows_uncaught: ['fail', 'SyntaxError'],
    never_settles: ['fail', 'The test can never finish'],
    never_settles_without_listeners: ['fail', 'The test can never finish'],
    forgotten_await: ['fail', ONE_IS_NOT_TWO],
    forgotten_request: ['fail', ONE_IS_NOT_TWO],
    forgotten_timer: ['fail', ONE_IS_NOT_TWO],
    forgotten_timer_behind_another: ['fail', ONE_IS_NOT_TWO],
    leaves_interval: ['pass', 'work still pending (Timeout)'],
    fails_in_exit_listener: ['fail', ONE_IS_NOT_TWO],
    sets_exit_code: ['fail', 'exited with code 1'],
    exit_77: ['fail', 'exit code 77'],
    exit_256: ['fail', 'Exit code 256 is out of range'],
    declares_late: ['fail', 'after the file had loaded'],
    abort_expected: ['pass'],
    signal_by_number: ['pass'],
    signal_missing: ['fail', 'Test exited normally instead of by signal (code: 0)'],
    signal_wrong: ['fail', 'unexpectedly by signal 10 (SIGUSR1)'],
    signal_skipped: ['skip', 'cannot crash here'],
    assert_is_no_abort: ['fail', 'Test terminated by assertion'],
    busy_loop: ['fail', TIMEOUT],
    blocked_call: ['fail', TIMEOUT],
    stopped: ['fail', TIMEOUT],
    timeout_is_no_sigkill: ['fail', TIMEOUT],
    xfail_fails: ['xfail', 'known'],
    xfail_crashes: ['xfail', 'known'],
    xfail_passes: ['xpass', 'known'],
    xfail_skips: ['skip', 'absent'],
    'sizes.small.is_one': ['pass'],
    'sizes.large.is_one': ['xfail', 'two is not one'],
    'setup_exits.x': ['fail', 'exited in setup'],
    'setup_signals.x': ['fail', 'before its body'],
    'setup_skips.x': ['skip', 'no device'],
    'setup_expects.x': ['fail', `${ONE_IS_NOT_TWO}\nx: Test failed`],
    'teardown_signals.x': ['fail', 'after its body'],
    'teardown_fails.x': ['fail', ONE_IS_NOT_TWO],
    'teardown_hangs.x': ['fail', 'teardown can never finish'],
    'parent_fails.x': ['fail', 'teardownParent: Test terminated by assertion'],
    'parent_crashes.x': ['fail', 'teardownParent: Test terminated unexpectedly by signal 11'],
    'parent_cannot_clone.x': ['fail', 'teardownParent needs a structured clone of self'],
    'suite_setup_fails.x': ['error', ONE_IS_NOT_TWO],
    'suite_setup_skips.x': ['skip', 'no module'],
    'suite_setup_crashes.x': ['error', 'suiteSetup: killed by signal 11'],
    'suite_setup_exits.x': ['error', 'suiteSetup: exited with code 0'],
    'suite_teardown_fails.x': ['fail', ONE_IS_NOT_TWO],
    'suite_teardown_crashes.x': ['fail', 'suiteTeardown: killed by signal 11'],
    'kills_supervisor.x': ['error', 'supervised it was killed'],
    'signals_supervisor.x': ['pass'],
    'kills_own_group.x': ['fail', 'signal 10'],
    'still_runs.x': ['pass', 'body ran'],
  },
  confined: {
    ...Object.fromEntries(
      ['close_range', 'chroot', 'setuid', 'seccomp'].flatMap((way) => [
        [`${way}_passes`, ['pass', 'logged\nprinted']],
        [`${way}_fails_before`, ['fail', WITH_SOURCE]],
        [`${way}_fails_after`, ['fail', WITH_SOURCE]],
      ]),
    ),
    strict_fails_before: ['fail', WITH_SOURCE],
    only_the_exit_is_killed: ['fail', 'exited normally instead of by signal'],
    collects_garbage_after_closing: ['pass'],
    collects_garbage_after_await_and_close_range: ['pass'],
    forks_after_close_range: ['pass'],
  },
  output: {
    prints_tap: ['pass', 'Bail out!'],
    prints_tap_and_fails: ['fail', 'message\nok 2'],
    invalid_utf8: ['pass', 'a\uFFFD\uFFFD\n'],
    no_final_newline: ['pass', 'ok 5'],
    other_line_breaks: ['pass', 'not ok 8'],
    'name # SKIP not a directive': ['fail', ONE_IS_NOT_TWO],
    'name\nok 9 with a line break': ['pass'],
    'name ends in a brace {': ['pass'],
    'ok 1': ['fail', ONE_IS_NOT_TWO],
    reason: ['skip', 'one # TODO'],
    'order.kept': ['fail', 'signal 9'],
  },
};

describe.each(Object.entries(expected))('%s', (sample, outcomes) => {
  const path = `test/samples/${sample}.ts`;
  const rows = Object.entries(outcomes).map(([name, [status, text = '']]) => ({
    name: name.includes('.') ? name : `global.${name}`,
    status,
    text,
    ok: status !== 'fail' && status !== 'error',
  }));
  const failedNumbers = rows.flatMap(({ ok }, index) => (ok ? [] : index + 1));
  let ran: Awaited<ReturnType<typeof results>>;
  beforeAll(async () => {
    ran = await results([path]);
  });

  test('has these cases in this order, and exits 1', () => {
    expect(ran.cases.map(({ name }) => name)).toEqual(rows.map(({ name }) => name));
    expect(ran.code).toBe(1);
  });

  test.each(rows)('$name is $status', ({ name, status, text }) => {
    const { log, reason } = ran.byName[name];
    expect(ran.statuses[name], log).toBe(status);
    expect(`${log}\n${reason}`).toContain(text);
  });

  test('tap-parser agrees, in strict mode', () => {
    const { points, final, problems } = strictTap(ran.stdout);
    expect(problems).toEqual([]);
    expect(final.plan).toMatchObject({ start: 1, end: rows.length });
    expect(points.map(({ ok, skip, todo }) => [ok, Boolean(skip), todo])).toEqual(
      rows.map(({ ok, status }) => [ok, status === 'skip', false]),
    );
  });

  testWith('prove')('prove agrees', async () => {
    const stream = join(scratch(), 'out.tap');
    writeFileSync(stream, ran.stdout);
    const { stdout, code } = await run('prove', ['--exec', 'cat', stream]);
    const ranges = /Failed tests?:\s+([\d\s,-]+)\n/.exec(stdout)[1].match(/\d+(-\d+)?/g);
    const numbers = ranges.flatMap((range) => {
      const [first, last = first] = range.split('-').map(Number);
      return Array.from({ length: last - first + 1 }, (_, offset) => first + offset);
    });
    expect(stdout).toContain(`Tests: ${rows.length} Failed: ${failedNumbers.length}`);
    expect(stdout).not.toContain('Parse errors');
    expect([code, numbers]).toEqual([1, failedNumbers]);
  });

  test('three jobs give the same verdicts', async () => {
    expect((await results([path, '-j', '3'])).statuses).toEqual(ran.statuses);
  });
});
