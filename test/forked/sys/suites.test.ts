// Runs the suites in cases/, which call the real kernel.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { root, run } from '../../support/cli';
import { results, runSource } from '../../support/results';

const cwd = join(__dirname, 'cases');
const mustSkip = (each) => process.getuid() !== 0 && /^needs (root|CAP_)/.test(each.reason);

test.each(['convention', 'booleans-and-unions', 'calls', 'signals', 'threads', 'sequences'])(
  '%s',
  async (suite) => {
    const { code, cases, stdout } = await results([`${suite}.ts`], { cwd });
    expect(code, stdout).toBe(0);
    expect(cases.filter((each) => each.status !== 'pass' && !mustSkip(each))).toEqual([]);
    expect(stdout).not.toMatch(/left behind|still pending/);
    if (suite === 'threads') expect(stdout).toContain('# | from a thread');
  },
);

test('the suites type-check', async () => {
  const { code, stdout } = await run(join(root, 'node_modules/.bin/tsc'), ['-p', cwd]);
  expect({ code, stdout }).toEqual({ code: 0, stdout: '' });
});

const MISMATCH = 'Expected 1 (1) == 1 + 1 (2)';
const THROWN_IN_THREAD = 'In a thread: Error: boom';
const THROWN_IN_HANDLER = 'In the handler of signal 10: Error: boom';
const DIED = 'A thread ended before its function returned';
const CANNOT_RUN = "A fault's JavaScript handler cannot run";

const lines = readFileSync(join(cwd, 'failing.ts'), 'utf8').split('\n');
const lineOf = (name) => lines.findIndex((line) => line.startsWith(`test('${name}'`)) + 1;

/** What each case of failing.ts must say. It fails, unless a status follows. */
const expected = {
  thread_check: [`failing.ts:${lineOf('thread_check')}:thread_check:${MISMATCH}`],
  thread_throws: [THROWN_IN_THREAD],
  thread_throw_caught: [THROWN_IN_THREAD],
  thread_rejects_later: [THROWN_IN_THREAD],
  thread_timer: [MISMATCH],
  thread_never_settles: [DIED],
  thread_exits: [DIED],
  thread_killed: [DIED],
  thread_skips: ['from a thread', 'skip'],
  unjoined_fails: [MISMATCH],
  unjoined_then_exit: [MISMATCH],
  unjoined_then_raw_exit: [MISMATCH],
  unjoined_in_child: [MISMATCH],
  unjoined_in_thread: [MISMATCH],
  unjoined_killed: [DIED],
  unjoined_forever: ['timeout'],
  thread_local: ['cannot see the local variable local'],
  thread_variable: ['its own copy of the top-level counter'],
  thread_top_level_memory: ['its own copy of the top-level topLevelMemory'],
  checkpoint_abandoned: ['Gave up waiting at a checkpoint'],
  handler_check: [MISMATCH],
  handler_throws: [THROWN_IN_HANDLER],
  handler_rejects: ['Error: boom'],
  handler_skips: ['from a handler', 'skip'],
  handler_left_queued: [THROWN_IN_HANDLER],
  handler_in_loop: [THROWN_IN_HANDLER],
  handler_throws_in_memcpy: ['In the handler of signal 11: Error: boom'],
  handler_returns_to_fault: ['JavaScript cannot go on after a fault'],
  fault_handler_cannot_run: [CANNOT_RUN],
  fault_handler_cannot_run_in_child: [CANNOT_RUN],
  signals_overflow: ['Signals were lost'],
  clone3_child: [MISMATCH],
  rare_errno: ['(-1, EKEYREVOKED) from close(-1) (-1, EBADF)'],
  confined: [MISMATCH],
  confined_by_sequence: [MISMATCH],
  not_confined: [MISMATCH],
};

describe('what must not pass', () => {
  let byName: Record<string, { status: string; reason: string; log: unknown }>;
  beforeAll(async () => {
    ({ byName } = await results(['-j', '2', 'failing.ts'], { cwd }));
  });

  test.each(Object.entries(expected))('%s', (name, [text, status = 'fail']) => {
    const { log, reason, status: seen } = byName[`global.${name}`];
    expect(`${log}\n${reason}`).toContain(text);
    expect(seen).toBe(status);
  });

  test('every case is in the table', () => {
    expect(Object.keys(byName)).toEqual(Object.keys(expected).map((name) => `global.${name}`));
  });
});

test('threads work in CommonJS files', async () => {
  const helper = (load) =>
    `${load}\nconst N = 21;\nexports.run = () => thread((n) => n * N + gettid() * 0, 2).join();`;
  const { statuses } = await runSource(
    `import { run } from './a.cjs';
    test('js', () => ASSERT_EQ(42, run()));
    test('ts', () => ASSERT_EQ(42, require('./b.ts').run()));`,
    [],
    {
      'a.cjs': helper("const { thread, gettid } = require('ktest/sys');"),
      'b.ts': helper("import { thread, gettid } from 'ktest/sys';").replace('exports.', 'export const '),
    },
  );
  expect(statuses).toEqual({ 'global.js': 'pass', 'global.ts': 'pass' });
});
