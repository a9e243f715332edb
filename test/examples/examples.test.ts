// Every example passes, or skips for a true reason, as root and as an ordinary user.

import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { release } from 'node:os';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { root, run, scratch } from '../support/cli';
import { strictTap } from '../support/results';

const NOBODY = { uid: 65534, gid: 65534 };
const CAP_SYS_PACCT = 20n;
const isRoot = process.getuid() === 0;

const CASES = {
  'accounting.ts': 3,
  'clone3.ts': 8,
  'close-range.ts': 4,
  'faults.ts': 5,
  'landlock.ts': 5,
  'mdwe.ts': 3,
  'memfd-seals.ts': 5,
  'pipes.ts': 6,
  'ptrace-syscall-info.ts': 4,
  'robust-futex.ts': 6,
  'scm-rights.ts': 8,
  'seccomp.ts': 6,
  'socket-pairs.ts': 15,
  'tmpfile.ts': 4,
  'user-dispatch.ts': 4,
  'zerocopy.ts': 4,
};

/** Their cases depend on the hardware, and test/shared/devices/suites.test.ts runs them. */
const DEVICE_SUITES = ['alsa-mixer.ts', 'devices-exist.ts', 'rtc.ts', 'tls.ts', 'unprobed-devices.ts'];

/** It would change the settings of a kernel that can inject faults. test/vm/fault-injection.test.ts runs it. */
const SWEEPS = 'allocation-failures.ts';

/** Asks the machine by other means than ktest, as the user in question. */
function machineFor(user) {
  const output = (program, ...args) => spawnSync(program, args, { ...user, cwd: '/', encoding: 'utf8' });
  const perl = (code) => output('perl', '-e', code).stdout;
  const status = output('cat', '/proc/self/status').stdout;
  const config = existsSync('/proc/config.gz')
    ? String(gunzipSync(readFileSync('/proc/config.gz')))
    : output('cat', `/boot/config-${release()}`).stdout;
  return {
    hasCapability: (bit) => (BigInt(`0x${/^CapEff:\s+(\w+)/m.exec(status)[1]}`) >> bit) & 1n,
    hasOption: (name) => new RegExp(`^${name}=[ym]`, 'm').test(config),
    isFiltered: /^Seccomp:\s+2/m.test(status),
    canUnshare: output('unshare', '-rmnpf', '--mount-proc', 'true').status === 0,
    // These two calls have the same number on every architecture.
    hasLandlock: () => Number(perl('print syscall(444, 0, 0, 1)')) > 0,
    hasClone3: () => perl('syscall(435, 0, 0); print $!{ENOSYS} ? "no" : "yes"') === 'yes',
    mptcpHasZerocopy: () =>
      perl('socket(S, 2, 1, 262) or die; print setsockopt(S, 1, 60, 1) ? "yes" : "no"') !== 'no',
  };
}

const isOlderThan = (version) => release().localeCompare(version, 'en', { numeric: true }) < 0;

/** Each reason that an example may give, and how to tell that it is true. */
const REASONS = [
  [/CAP_SYS_PACCT/, (machine) => !machine.hasCapability(CAP_SYS_PACCT)],
  [/CONFIG_\w+/, (machine, [name]) => !machine.hasOption(name)],
  [/>=\s*(\d+\.\d+)/, (_, [, version]) => isOlderThan(version)],
  [/x86_64/, () => process.arch !== 'x64'],
  [/cannot make namespaces/, (machine) => !machine.canUnshare],
  [/already under a seccomp filter/, (machine) => machine.isFiltered],
  [/clone3 is filtered out/, (machine) => !machine.hasClone3()],
  [/Landlock is not enabled/, (machine) => !machine.hasLandlock()],
  [/MPTCP has no SO_ZEROCOPY/, (machine) => !machine.mptcpHasZerocopy()],
] as const;

/** Runs them all, checks them, and returns the names of those that skipped. */
async function runExamples(cwd, node, user) {
  const files = readdirSync(join(cwd, 'examples')).filter(
    (name) => name.endsWith('.ts') && ![...DEVICE_SUITES, SWEEPS].includes(name),
  );
  const args = ['bin/ktest.js', ...files.map((name) => `examples/${name}`)];
  const { code, stdout, stderr } = await run(node, args, { cwd, ...user });
  expect(code, stdout + stderr).toBe(0);
  expect(stdout).not.toMatch(/left behind|still pending/);

  const { points } = strictTap(stdout);
  const countIn = (file) =>
    points.filter(({ ok, name }) => ok && name.startsWith(`examples/${file}:`)).length;
  expect(Object.fromEntries(files.map((file) => [file, countIn(file)]))).toEqual(CASES);

  const machine = machineFor(user);
  const skipped = points.filter(({ skip }) => skip);
  for (const { name, skip } of skipped) {
    const isTrue = REASONS.some(
      ([pattern, holds]) => pattern.test(skip) && holds(machine, pattern.exec(skip)),
    );
    expect(isTrue, `${name} skipped: ${skip}`).toBe(true);
  }
  return skipped.map(({ name }) => name);
}

test(`as ${isRoot ? 'root' : 'this user'}`, () => runExamples(root, process.execPath, {}));

test('as nobody', async ({ skip }) => {
  skip(!isRoot, 'needs: root (npm run test:root)');
  // The checkout, and Node itself, may lie where only root can go.
  const copy = scratch();
  const needed = ['package.json', 'bin', 'dist', 'examples', 'build/Release/ktest.node'];
  const packages = ['esbuild', '@esbuild', '@babel/parser'].map((name) => `node_modules/${name}`);
  for (const path of [...needed, ...packages])
    cpSync(join(root, path), join(copy, path), { recursive: true });
  const canRunNode = spawnSync(process.execPath, ['-v'], NOBODY).status === 0;
  if (!canRunNode) cpSync(process.execPath, join(copy, 'node'));

  const skipped = await runExamples(copy, canRunNode ? process.execPath : join(copy, 'node'), NOBODY);
  expect(skipped).toContain('examples/accounting.ts:accounting.exit');
});

test('the sweeps skip on a kernel without fault injection', async () => {
  const config = join(scratch({ config: 'CONFIG_NET=y\n' }), 'config');
  const { code, stdout } = await run(process.execPath, [
    'bin/ktest.js',
    '--kconfig',
    config,
    `examples/${SWEEPS}`,
  ]);
  const reason = isRoot ? 'needs CONFIG_FAULT_INJECTION' : 'needs root';
  expect([code, strictTap(stdout).points.map(({ skip }) => skip)]).toEqual([0, Array(4).fill(reason)]);
});

test('they type-check under strict', async () => {
  const { code, stdout } = await run(join(root, 'node_modules/.bin/tsc'), ['-p', 'examples']);
  expect({ code, stdout }).toEqual({ code: 0, stdout: '' });
});
