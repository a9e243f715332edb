import { chmodSync, symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { root, run, scratch } from '../support/cli';
import { isRunning, results, source, strictTap } from '../support/results';

const sh = (script) => `#!/bin/sh\n${script}\n`;

test('a program is judged by its exit code and by what it prints', async () => {
  const programs = {
    passes: ["printf 'TAP version 13\\n1..2\\nok 1 a\\nok 2 b # SKIP x\\n'", 'pass'],
    silent: ['true', 'pass'],
    exit_1: ['echo ok 1; exit 1', 'fail'],
    exit_2: ['exit 2', 'fail'],
    exit_3: ['exit 3', 'fail'],
    exit_4: ["echo '1..0 # SKIP no'; exit 4", 'skip'],
    skips_midway: ["printf 'TAP version 13\\n1..3\\nok 1 a\\n'; exit 4", 'skip'],
    crashes: ['kill -SEGV $$', 'fail'],
    hides: ["printf 'TAP version 13\\n1..1\\nnot ok 1 a'", 'fail'],
    hides_bare: ['echo not ok 1 a >&2', 'fail'],
    hides_unnumbered: ['echo not ok', 'fail'],
    hides_nested: ["printf 'TAP version 13\\n1..1\\n# not ok 1 inner\\nok 1 outer\\n'", 'fail'],
    hides_and_skips: ["printf '1..1\\nnot ok 1 a\\n'; exit 4", 'fail'],
    hides_past_the_cap: ["yes $(printf %999s x) | head -20000; echo 'not ok 1 a'", 'fail'],
    stops_short: ["printf 'TAP version 13\\n1..2\\nok 1 a\\n'", 'fail'],
    bails: ["printf 'TAP version 13\\nBail out! no\\n'", 'fail'],
    skip_directive: ["printf '1..1\\nnot ok 1 a # SKIP x\\n'", 'pass'],
  };
  const cwd = scratch({
    ...Object.fromEntries(Object.entries(programs).map(([name, [script]]) => [name, sh(script)])),
    't.ts': source("test('t', () => {});"),
  });
  const { statuses, stdout } = await results([...Object.keys(programs), 't.ts'], { cwd });
  expect(statuses).toEqual({
    ...Object.fromEntries(Object.entries(programs).map(([name, [, status]]) => [name, status])),
    't.ts:global.t': 'pass',
  });
  expect(stdout).toContain('#  RUN           passes ...\n# | TAP version 13\n# | 1..2\n# | ok 1 a\n');
  expect(strictTap(stdout)).toMatchObject({ problems: [], points: { length: 18 } });
});

test('it runs in its folder, with its arguments and the timeout of its settings, and leaves nothing', async () => {
  const cwd = scratch({
    'net/settings': '\uFEFF# comment\r\ntimeout=2\r\nother=x\r\n',
    'net/no-mode.sh': sh('echo "$0 $PWD $# $2"'),
    'net/main.c':
      '#include <stdio.h>\n#include <unistd.h>\nint main(void) { if (!fork()) { setsid(); pause(); } printf("pid %d\\n", getpid()); pause(); }',
    'bad/settings': 'timeout=soon',
    'bad/x': sh(''),
  });
  chmodSync(`${cwd}/net/no-mode.sh`, 0o644);
  await run('cc', ['-o', 'net/hangs', 'net/main.c'], { cwd });
  const { cases } = await results(['net/no-mode.sh', 'net/hangs'], {
    cwd,
    env: { KSELFTEST_NO_MODE_SH_ARGS: '-a 10' },
  });
  expect(cases[0]).toMatchObject({ status: 'pass', log: `./no-mode.sh ${cwd}/net 2 10\n` });
  expect(cases[1]).toMatchObject({ status: 'fail', reason: 'timed out after 2 s' });
  expect(/pid (\d+).*behind: (\d+)/s.exec(cases[1].log).slice(1).map(isRunning)).toEqual([false, false]);
  await expect(results(['bad/x'], { cwd })).rejects.toThrow(
    "bad/settings:1: timeout must be a number of seconds, not 'soon'",
  );
});

const ksft = (body) => `import * as k from 'ktest/ksft';\nk.ksft_print_header();\n${body}`;

test('ktest/ksft prints what kselftest.h prints, under plain Node too', async () => {
  const cwd = scratch({
    'node_modules/.keep': '',
    'p.mjs': ksft(`import { ksft_finished } from 'ktest/ksft';
      k.ksft_set_plan(4);
      k.ksft_print_msg('%d of them\\nnot ok 1\\n', 4);
      k.ksft_test_result(true, 'first %s\\n', '#1');
      k.ksft_test_result_skip('second');
      k.ksft_test_result_code(k.KSFT_XFAIL, 'third', 'known');
      k.ksft_test_result_report(k.KSFT_PASS, 'fourth');
      ksft_finished();`),
  });
  symlinkSync(root, `${cwd}/node_modules/ktest`);
  expect(await run(process.execPath, ['p.mjs'], { cwd })).toMatchObject({
    code: 0,
    stdout: `TAP version 13
1..4
# | 4 of them
# | not ok 1
ok 1 first %231
ok 2 second # SKIP unknown
ok 3 third # XFAIL known
ok 4 fourth
# Totals: pass:2 fail:0 xfail:1 xpass:0 skip:1 error:0
`,
  });
});

test('no way out of a ksft program hides a failure or a broken plan', async () => {
  const one = "k.ksft_test_result_pass('a' as string);";
  const programs = {
    'finishes.ts': [`k.ksft_set_plan(1); ${one} k.ksft_finished();`, ''],
    'just_ends.ts': [`k.ksft_set_plan(1); setTimeout(() => { ${one} }, 700);`, ''],
    'skips.ts': ["k.ksft_exit_skip('no device');", 'exit=4'],
    'skips_the_rest.ts': [`k.ksft_set_plan(3); ${one} k.ksft_exit_skip('no device');`, 'exit=4'],
    'too_few.ts': [`k.ksft_set_plan(2); ${one} k.ksft_exit_pass();`, 'Test failed (exit=1)'],
    'too_many.ts': [`k.ksft_set_plan(1); ${one} ${one} k.ksft_finished();`, 'Test failed (exit=1)'],
    'ends_early.ts': [`k.ksft_set_plan(2); ${one}`, 'Test failed (exit=1)'],
    'says_nothing.ts': ['', 'Test failed (exit=1)'],
    'fails.ts': [
      "k.ksft_set_plan(1); k.ksft_test_result(false, 'a'); k.ksft_exit_pass();",
      'Test failed (exit=1)',
    ],
    'bails.ts': ["k.ksft_exit_fail_msg('broken');", 'Test failed (exit=1)'],
    'declares.ts': [
      "import { test } from 'ktest'; test('t', () => {});",
      expect.stringContaining('runs as a program'),
    ],
    'throws.ts': [`k.ksft_set_plan(1); ${one} throw new Error('late');`, 'Error: late'],
  };
  const cwd = scratch(
    Object.fromEntries(Object.entries(programs).map(([name, [body]]) => [name, ksft(body)])),
  );
  const { cases, byName } = await results(Object.keys(programs), { cwd });
  expect(cases.map(({ name, reason }) => [name, reason])).toEqual(
    Object.entries(programs).map(([name, [, reason]]) => [name, reason]),
  );
  expect(byName['too_few.ts'].log).toContain('# Planned tests != run tests (2 != 1)');
});
