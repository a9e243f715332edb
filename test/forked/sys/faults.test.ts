// What injectFaults and --coverage do short of using the kernel's support. test/vm has the rest.

import { expect, test } from 'vitest';
import { ktest, root, run, scratch } from '../../support/cli';
import { runSource, source } from '../../support/results';
import { NAMESPACES, testWith } from '../../support/tools';

/** With debugfs hidden, even a kernel that has the options is left alone. */
function withoutDebugfs(args) {
  const script = 'mount -t tmpfs none /sys/kernel && exec "$@"';
  const cwd = scratch({ 't.ts': source(`test('t', () => { sys.injectFaults(() => log('ran')); });`) });
  return run(
    'unshare',
    ['-rm', 'sh', '-c', script, 'sh', process.execPath, `${root}/bin/ktest.js`, ...args, 't.ts'],
    { cwd },
  );
}

testWith(NAMESPACES)('without the options, a sweep skips and names them', async () => {
  const { code, stdout } = await withoutDebugfs([]);
  expect(stdout).toMatch(
    /^ok 1 .*# SKIP needs CONFIG_FAULT_INJECTION, CONFIG_FAILSLAB and CONFIG_FAULT_INJECTION_DEBUG_FS/m,
  );
  expect([code, stdout.includes('ran')]).toEqual([0, false]);
});

testWith(NAMESPACES)('without KCOV, --coverage is an error before any case runs', async () => {
  expect(await withoutDebugfs(['--coverage'])).toMatchObject({
    code: 1,
    stdout: '',
    stderr: expect.stringContaining('--coverage needs root, a kernel with CONFIG_KCOV'),
  });
});

test('injectFaults refuses what is no function, and a call outside a case', async () => {
  const { cases } = await runSource(`
    let early;
    try { sys.injectFaults(() => {}); } catch (error) { early = error; }
    test('early', () => { throw early; });
    test('result', () => { sys.injectFaults(sys.getpid()); });`);
  expect(cases.map(({ reason }) => reason)).toEqual([
    expect.stringContaining('works only inside a case'),
    expect.stringContaining('takes a function'),
  ]);
});

test('a kernel report names the fault that the log has announced, for its own case only', async () => {
  const { cases } = await runSource(
    `const say = (text) => fs.appendFileSync('kmsg', text + '\\n');
    test('during', () => { say('ktest: injecting fault n=3 of sweep 2'); say('BUG: first'); });
    test('later', () => say('BUG: second'));`,
    ['--kernel-log', 'kmsg'],
    { kmsg: '' },
  );
  expect(cases).toMatchObject([
    {
      reason: 'Kernel report: BUG: first (with injected fault n=3 of sweep 2)',
      rerun: expect.stringMatching(/ --first-fault=2:3$/),
    },
    { reason: 'Kernel report: BUG: second', rerun: expect.stringMatching(/global.later$/) },
  ]);
});

test.each([
  ['--first-fault=0', /takes N or SWEEP:N/],
  ['--first-fault=1:2:3', /takes N or SWEEP:N/],
  ['--coverage-diff=--output=x', /takes a git revision/],
  ['--vmlinux=absent', /cannot read .*absent/],
])('%s is refused', async (flag, message) => {
  expect(await ktest([flag, 'examples/pipes.ts'])).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(message),
  });
});
