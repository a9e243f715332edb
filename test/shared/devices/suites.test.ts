// On this machine, each device suite passes or skips for a true reason, as root and as an ordinary user.

import { spawnSync } from 'node:child_process';
import { cpSync, existsSync } from 'node:fs';
import { release } from 'node:os';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { root, run, scratch } from '../../support/cli';
import { strictTap } from '../../support/results';

const SUITES = ['tls', 'alsa-mixer', 'rtc', 'devices-exist', 'unprobed-devices'].map(
  (name) => `examples/${name}.ts`,
);
const NOBODY = { uid: 65534, gid: 65534 };

/** Reasons to skip, each with a shell command that succeeds only if the reason is false. */
const REFUTATIONS = [
  [/needs CONFIG_TLS/, `(zcat /proc/config.gz || cat /boot/config-${release()}) | grep '^CONFIG_TLS='`],
  [/TLS is neither built in nor loaded/, 'grep -w tls /proc/sys/net/ipv4/tcp_available_ulp'],
  [/cannot make namespaces/, 'unshare -rn true'],
  [/needs module snd-dummy|no \/dev\/snd/, 'ls /dev/snd/controlC*'],
  [/no real-time clock/, 'ls /dev/rtc[0-9]*'],
  [/no permission to open (\S+)/, 'test -r "$1" -a -w "$1"'],
  [/no reference was/, 'ls ./*.yaml'],
  [/(\S+) has no aliases/, 'grep -E "^alias (acpi|of:)" "$1/modules.alias"'],
  [/no module alias matches (\S+)/, `grep -F "acpi*:$1:*" /lib/modules/${release()}/modules.alias`],
  [/neither ACPI nor a device tree/, 'test -d /sys/firmware/devicetree || ls /sys/bus/acpi/devices/*/hid'],
] as const;

/** These come from the suite's own rules or the state of one device. */
const OF_ONE_DEVICE = /ignore list|inactive|readable|read-only|raw bytes|real card|another program|alarm/;

async function runSuites(cwd, node, user) {
  const env = { KTEST_ALSA_WRITE_VALID: '' };
  const { code, stdout, stderr } = await run(node, ['bin/ktest.js', ...SUITES], { cwd, env, ...user });
  expect(code, stdout + stderr).toBe(0);
  const { points } = strictTap(stdout);
  expect([...new Set(points.map(({ name }) => name.split(':')[0]))]).toEqual(SUITES);

  for (const { name, skip } of points.filter((each) => each.skip && !OF_ONE_DEVICE.test(each.skip))) {
    const [pattern, command] = REFUTATIONS.find(([each]) => each.test(skip)) ?? [/^/, 'true'];
    const { status } = spawnSync('sh', ['-c', command, 'sh', pattern.exec(skip)[1] ?? ''], { cwd, ...user });
    expect(status, `${name} skipped: ${skip}`).toBeGreaterThan(0);
  }
}

test('as this user', () => runSuites(root, process.execPath, {}));

test('as nobody', async ({ skip }) => {
  skip(process.getuid() !== 0, 'needs: root (npm run test:root)');
  // The checkout, and Node itself, may lie where only root can go.
  const copy = scratch();
  const packages = ['esbuild', '@esbuild', '@babel/parser', 'js-yaml'].map((name) => `node_modules/${name}`);
  for (const path of ['package.json', 'bin', 'dist', 'examples', 'build/Release/ktest.node', ...packages]) {
    cpSync(join(root, path), join(copy, path), { recursive: true });
  }
  const ownNode = join(copy, 'node');
  if (spawnSync(process.execPath, ['-v'], NOBODY).status !== 0) cpSync(process.execPath, ownNode);
  await runSuites(copy, existsSync(ownNode) ? ownNode : process.execPath, NOBODY);
});
