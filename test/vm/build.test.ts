// `--build` with the real make and Kconfig. test/cli/build has the rest, against stand-ins.

import { existsSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ktest, scratch } from '../support/cli';
import { results, source } from '../support/results';
import { buildFlags, builtKernel, withEdit } from './built-kernel';

const CASES = source(`
  test('umask', () => { process.umask(0o027); EXPECT_EQ(process.umask(0), 0o027); });
  test('module', { requires: { modules: ['test_udelay'], kconfig: ['LKDTM'], cpus: 2 } }, () => {
    EXPECT_EQ(fs.existsSync('/sys/module/test_udelay/refcnt'), true);
  });
  test('dropped', { requires: { modules: ['veth'] } }, () => {});`);

async function ownBuild({ skip }) {
  const folder = await builtKernel();
  if (!existsSync(join(folder, 'ktest'))) skip('KTEST_BUILT_KERNEL was not built by ktest');
  return folder;
}

test('a case passes on the tree as it is, and fails after an edit of the kernel', async (context) => {
  const folder = await ownBuild(context);
  const cwd = scratch({ 't.ts': CASES });
  const run = () => results([...buildFlags(folder), '--reporter', 'kernelci=ci.json', 't.ts'], { cwd });
  const configuredAt = statSync(join(folder, '.config')).mtimeMs;

  const { statuses, byName } = await run();
  expect(statuses).toEqual({ 'global.umask': 'pass', 'global.module': 'pass', 'global.dropped': 'skip' });
  expect(byName['global.dropped'].reason).toBe(
    'needs module veth, whose CONFIG_VETH depends on NETDEVICES [=n] && NET_CORE [=n]',
  );
  expect(JSON.parse(readFileSync(join(cwd, 'ci.json'), 'utf8')).build_environment).toMatch(/^gcc-\d+$/);

  const loseBits = (text) => text.replace('->umask, mask & S_IRWXUGO)', '->umask, mask & S_IRWXG)');
  const after = await withEdit(folder, 'kernel/sys.c', loseBits, run);
  expect([after.code, after.statuses]).toEqual([1, { ...statuses, 'global.umask': 'fail' }]);
  expect(statSync(join(folder, '.config')).mtimeMs).toBe(configuredAt);
});

test("Kconfig's refusals are explained", async (context) => {
  const options = ['TLS_DEVICE=y', 'HZ=1000', 'CRC32=n', 'NR_CPUS=99999'].flatMap((each) => [
    '--kconfig-add',
    each,
  ]);
  const { code, stderr } = await ktest([...buildFlags(await ownBuild(context)), '--build-only', ...options]);
  expect(code).toBe(1);
  expect(stderr).toContain('CONFIG_TLS_DEVICE=y (--kconfig-add) depends on TLS [=n]');
  expect(stderr).toContain(
    'CONFIG_HZ=1000 (--kconfig-add) cannot be set directly: it follows from HZ_1000 [=n]',
  );
  expect(stderr).toContain('CONFIG_CRC32=n (--kconfig-add) is selected by ');
  expect(stderr).toContain('CONFIG_NR_CPUS=99999 (--kconfig-add) must be from 2 to ');
});
