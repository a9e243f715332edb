// No signal that ktest itself provokes may pass for the one that a test expects.

import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { root } from '../../support/cli';
import { results, runSource } from '../../support/results';

const provokedBy = (what) => `was provoked by ktest's own work (${what})`;

const SAYS = {
  fail_thread_calls_getpid: "ktest's own work would provoke SIGSYS, as Node calls getpid",
  fail_thread_starts: provokedBy('starting a thread'),
  fail_thread_starts_beside_a_blocked_call: provokedBy('starting a thread'),
  fail_thread_ends: provokedBy('ending a thread'),
  fail_thread_cannot_start: 'cannot start a thread',
  fail_thread_crashes: /(?:starting|cannot start) a thread/,
  fail_try_memcpy: provokedBy('tryMemcpy()'),
  fail_wait_until_blocked: provokedBy('waitUntilBlocked()'),
  fail_memory: provokedBy('getting memory for JavaScript'),
  // Where V8 does not call getpid, nothing is killed.
  fail_collector: /getting memory for JavaScript|exited normally/,
  fail_memory_in_strict_mode: provokedBy('running JavaScript in strict mode'),
  fail_memory_under_dispatch: provokedBy('getting memory for JavaScript'),
  fail_in_a_child: `in a child ${provokedBy('starting a thread')}`,
  fail_trapped: provokedBy('tryMemcpy()'),
};

test("a signal passes only if the test's own call provoked it", async () => {
  const { cases } = await results(['-j', '2', 'own-work.ts'], { cwd: join(__dirname, 'cases') });
  const names = cases.map(({ fullName }) => fullName.replace('global.', ''));
  expect(names.filter((name) => name.startsWith('fail'))).toEqual(Object.keys(SAYS));
  for (const [index, { status, log }] of cases.entries()) {
    const name = names[index];
    expect.soft(status, `${name}: ${log}`).toBe(name.slice(0, 4));
    if (name in SAYS) expect.soft(String(log), name).toMatch(SAYS[name]);
  }
});

// Classic BPF as [code, k], and for a jump the two distances too. Every jump lands on the two instructions after it.
const k = fc.oneof(fc.integer({ min: 1, max: 31 }), fc.integer({ min: 1, max: 2 ** 32 - 1 }));
const withSource = (codes) => fc.constantFrom(...codes.flatMap((code) => [code, code | 8]));
const cell = fc.integer({ min: 0, max: 1 });
const instruction = fc.oneof(
  fc.tuple(fc.constant(0x20), fc.constantFrom(0, 4, 16, 20, 24, 56, 60)),
  fc.tuple(fc.constantFrom(0x00, 0x01, 0x80, 0x81), k),
  fc.tuple(fc.constantFrom(0x02, 0x03, 0x60, 0x61), cell),
  fc.tuple(fc.constantFrom(0x07, 0x87, 0x84), fc.constant(0)),
  fc.tuple(withSource([0x04, 0x14, 0x24, 0x44, 0x54, 0xa4]), k),
  fc.tuple(fc.constant(0x34), k),
  fc.tuple(withSource([0x64, 0x74]), fc.integer({ min: 0, max: 31 })),
  fc.tuple(fc.constant(0x05), cell),
  fc.tuple(withSource([0x15, 0x25, 0x35, 0x45]), k, cell, cell),
);
const trial = fc.record({
  body: fc.array(instruction, { minLength: 4, maxLength: 12 }),
  bit: fc.integer({ min: 0, max: 5 }),
  args: fc.array(fc.maxSafeNat(), { minLength: 6, maxLength: 6 }),
});

test('filters are read as the kernel reads them', async () => {
  const trials = fc.sample(trial, { seed: 1, numRuns: 300 });
  const { statuses, stdout } = await runSource(`
    const { fateOf, Fate } = require(${JSON.stringify(join(root, 'dist/forked/runtime/own-work.js'))});
    test('t', () => {
      sys.prctl(sys.PR_SET_NO_NEW_PRIVS, 1);
      let refusals = 0;
      for (const [index, { body, bit, args }] of ${JSON.stringify(trials)}.entries()) {
        // Each filter looks at a call number of its own, which does not exist.
        const number = 5000 + index;
        const start = [[0x20, 0], [0x15, number, 1, 0], [6, sys.SECCOMP_RET_ALLOW], [2, 0], [2, 1], [7, 0]];
        const end = [[4, 0], [0x45, 1 << bit, 0, 2], [0, sys.SECCOMP_RET_ERRNO | sys.EDOM], [0x16, 0], start[2]];
        const filter = sys.sock_filter.array(
          [...start, ...body, ...end].map(([code, k, jt = 0, jf = 0]) => ({ code, k, jt, jf })));
        ASSERT_EQ(0, sys.seccomp(sys.SECCOMP_SET_MODE_FILTER, 0, new sys.sock_fprog({ len: filter.length, filter })));
        sys.syscall(number, ...args);
        const isRefused = sys.errno() === sys.EDOM;
        refusals += isRefused;
        EXPECT_EQ(isRefused ? Fate.Refused : Fate.Allowed, fateOf(number, ...args), JSON.stringify(body));
      }
      EXPECT_EQ(true, refusals > 50 && refusals < 250, String(refusals));
    });`);
  expect(statuses, stdout).toEqual({ 'global.t': 'pass' });
});
