// A real kernel that reports, panics, hangs and stops.

import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { findKernel } from '../../src/vm/kernel';
import { ktest, scratch } from '../support/cli';
import { source, strictTap } from '../support/results';
import { kernel, ONLY_IN_GUEST, resultsInGuest } from './support';

const inGuest = (body) =>
  resultsInGuest(['t.ts'], { cwd: scratch({ 't.ts': source(ONLY_IN_GUEST + body) }) });

test('a case that panics the guest is the only one to fail', async () => {
  const run = await inGuest(`
    test('before', () => {});
    test('panics', () => fs.writeFileSync('/proc/sysrq-trigger', 'c'));
    test('after', { requires: { modules: ['dummy'] } }, () => {});`);
  expect(run.statuses).toEqual({ 'global.before': 'pass', 'global.panics': 'fail', 'global.after': 'pass' });
  expect(run.byName['global.panics']).toMatchObject({
    reason: 'Kernel panic - not syncing: sysrq triggered crash',
    log: expect.stringContaining('sysrq_handle_crash'),
  });
  expect([run.code, strictTap(run.stdout).problems]).toEqual([1, []]);
  expect(run.console.match(/Linux version/g)).toHaveLength(2);
});

test('a kernel report, a hang and a silent end each fail their case', async () => {
  const run = await inGuest(`
    import { execSync } from 'node:child_process';
    // A write to a frozen file system blocks for longer than the hung-task detector allows.
    test('reported', { requires: { modules: ['brd'] } }, () => {
      execSync(\`PATH=/run/ktest:$PATH; set -e
        busybox mke2fs /dev/ram0; mkdir frozen; busybox mount -t ext2 /dev/ram0 frozen; busybox fsfreeze --freeze frozen
        echo 1 >/proc/sys/kernel/hung_task_timeout_secs
        : >frozen/file &
        until busybox dmesg | grep -q 'blocked for more'; do sleep 1; done
        echo 0 >/proc/sys/kernel/hung_task_timeout_secs
        busybox fsfreeze --unfreeze frozen; wait\`);
    });
    test('unharmed', () => {});
    const reboot = (command) => sys.syscall(sys.SYS_reboot, 0xfee1dead, 0x28121969, command);
    test('halts', { timeout: 1 }, () => reboot(0xcdef0123));
    test('powers_off', () => reboot(0x4321fedc));`);
  expect(run.cases).toMatchObject([
    { status: 'fail', reason: expect.stringMatching(/^Kernel report: INFO: task .* blocked for more than/) },
    { status: 'pass' },
    {
      status: 'fail',
      reason: expect.stringContaining('The guest hung'),
      timedOut: true,
      log: expect.stringContaining('System halted'),
    },
    { status: 'fail', reason: 'The guest stopped: it was reset or powered off' },
  ]);
});

test('a kernel without its modules or its config says what sharing files needs', async () => {
  const cwd = scratch({ 't.ts': '', 'none/.keep': '' });
  copyFileSync(findKernel(kernel, {}).image, join(cwd, 'image'));
  const run = await ktest(['--kernel', 'image', '--modules', 'none', 't.ts'], { cwd });
  expect(run.code).toBe(1);
  expect(run.stderr).toMatch(
    /^ktest: the guest did not boot: cannot share the host's files: enable .*CONFIG_9P_FS/m,
  );
});
