// `ktest/ksft` inside cases, and its conditions. test/runner/programs.test.ts has it as a program.

import { expect, test } from 'vitest';
import { scratch } from '../../support/cli';
import { results, runSource } from '../../support/results';

const inChild = (code) =>
  `const pid = sys.fork(); if (pid === 0) { ${code}; } else sys.waitpid(pid, null, 0);`;

test('results that come through a helper count like checks', async () => {
  const bodies = [
    ["k.ksft_print_msg('%#x', 255)", 'pass', ''],
    ["k.ksft_set_plan(2); k.ksft_test_result(1, 'a'); k.ksft_test_result_skip('b')", 'pass', ''],
    ["k.ksft_test_result_pass('a'); k.ksft_finished()", 'pass', ''],
    ["k.ksft_test_result_xfail('a')", 'pass', ''],
    ["k.ksft_test_result_fail('a'); process.removeAllListeners('exit')", 'fail', 'A ksft result failed: a'],
    ["k.ksft_test_result_error('a'); k.ksft_exit_pass()", 'fail', 'A ksft result failed: a'],
    ["sys.close(1); k.ksft_test_result(false, 'a')", 'fail', 'A ksft result failed: a'],
    [inChild("k.ksft_test_result(false, 'a')"), 'fail', 'A ksft result failed: a'],
    [inChild("k.ksft_exit_fail_msg('no %s', 'luck')"), 'fail', 'Bail out! no luck'],
    [inChild('k.ksft_exit(false)'), 'fail', 'ksft exited with a failure'],
    ["sys.thread(() => k.ksft_test_result_fail('a')).join()", 'fail', 'A ksft result failed: a'],
    ["k.ksft_set_plan(2); k.ksft_test_result_pass('a')", 'fail', 'Planned tests != run tests (2 != 1)'],
    ["k.ksft_test_result_skip('no device')", 'skip', 'no device'],
    [inChild("k.ksft_exit_skip('no device')"), 'skip', 'no device'],
  ];
  const { cases } = await runSource(
    `import * as k from './helper';
    ${bodies.map(([body], index) => `test('t${index}', () => { ${body} });`).join('\n')}
    testF(fixture('hook', { suiteSetup: () => k.ksft_test_result_fail('a') }), 't', () => {});
    testF(fixture('fresh', { suiteSetup: () => k.ksft_test_result_pass('a') }), 't', () => {
      k.ksft_set_plan(1); k.ksft_test_result_pass('b');
    });
    testF(fixture('dies'), 't', { signal: 'SIGKILL' }, () => {
      k.ksft_test_result_fail('a'); process.kill(process.pid, 'SIGKILL');
    });`,
    [],
    { 'helper.ts': "export * from 'ktest/ksft';" },
  );
  expect(cases.map(({ status, reason }) => [status, reason])).toEqual([
    ...bodies.map(([, ...verdict]) => verdict),
    ['error', expect.stringContaining('A ksft result failed: a')],
    ['pass', ''],
    ['fail', 'A ksft result failed: a'],
  ]);
  expect(cases[0].log).toBe('# 0xff\n');
  expect(cases[4].log).toContain('t.ts:7:t4:A ksft result failed');
});

test('a condition that is always true fails a program', async () => {
  const cwd = scratch({
    'results.ts': `import * as k from 'ktest/ksft';
      k.ksft_test_result(() => false, 'function');
      k.ksft_test_result(Promise.resolve(false), 'promise');
      k.ksft_test_result('no condition');
      k.ksft_test_result('text', 'fine %lu', 1n);`,
    'exit.ts':
      "import * as k from 'ktest/ksft'; k.ksft_test_result_pass('a'); k.ksft_exit(Promise.resolve(false));",
  });
  const { cases } = await results(['results.ts', 'exit.ts'], { cwd });
  expect(cases.map(({ status }) => status)).toEqual(['fail', 'fail']);
  expect(cases[0].log.match(/^(?:not )?ok.*/gm)).toEqual([
    'not ok 1 function',
    'not ok 2 promise',
    'not ok 3 no condition',
    'ok 4 fine 1',
  ]);
  expect(cases[1].log).toContain('Bail out! ksft_exit: a promise cannot be checked; await it');
});
