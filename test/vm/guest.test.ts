// What a real guest is like, booted from a build tree by an ordinary user, under awkward paths.

import { execFileSync } from 'node:child_process';
import { chmodSync, existsSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { globSync } from 'tinyglobby';
import { expect, test } from 'vitest';
import { architecture } from '../../src/vm/architecture';
import { findKernel } from '../../src/vm/kernel';
import { ktest, run, scratch } from '../support/cli';
import { source } from '../support/results';
import { kernel } from './support';

const NOBODY = 65534;
const MODULES = 'netfs 9pnet 9pnet_virtio 9p overlay soundcore snd snd-timer snd-pcm snd-dummy veth dummy';

const CASES = `
  import { execSync } from 'node:child_process';
  import { networkInterfaces } from 'node:os';
  const shell = (command) => execSync(command, { encoding: 'utf8' }).trim();
  const read = (path) => fs.readFileSync(path, 'utf8');

  test('scratch', () => { fs.writeFileSync('old', 'changed'); fs.writeFileSync('new', ''); shell('mktemp'); });
  test('mounts', () => {
    for (const mount of ['/proc proc', '/sys sysfs', '/dev devtmpfs', '/dev/pts devpts', '/dev/shm tmpfs',
      '/sys/fs/cgroup cgroup2', '/sys/kernel/debug debugfs', '/sys/kernel/security securityfs'])
      EXPECT_EQ(true, read('/proc/mounts').includes(mount), mount);
  });
  test('network', () => EXPECT_EQ('lo', Object.keys(networkInterfaces()).join()));
  test('namespaces', { namespaces: ['user', 'mount', 'pid'] }, () => {});
  test('settings', () => {
    EXPECT_EQ("it's $here", process.env.PASSED_ON);
    EXPECT_EQ(true, read('/proc/cmdline').includes('a.b="c, d"'));
    EXPECT_EQ('x,y z\\n', read('/sys/class/dmi/id/product_name'));
  });
  test('runtime', () => {
    EXPECT_EQ(true, read('/proc/self/cmdline').includes('agent/main'), 'the first zygote has died');
    EXPECT_EQ(undefined, process.env.LD_PRELOAD);
    EXPECT_EQ(1, fs.readdirSync('/proc/self/task').length);
    EXPECT_EQ('/dev/null', fs.readlinkSync('/proc/self/fd/0'));
    const open = fs.readdirSync('/proc/self/fd').map((fd) => '/proc/self/fd/' + fd).filter(fs.existsSync);
    EXPECT_EQ('', open.map((path) => fs.readlinkSync(path)).filter((name) => /socket|vport/.test(name)).join());
  });
  test('needs', { requires: { root: true, kernel: '=6.12', kconfig: ['9P_FS=m'], modules: ['snd-dummy'] } }, () => {});
  test('unmet', { requires: { kconfig: ['9P_FS=n'] } }, () => {});
  if (fs.existsSync('/dev/snd/controlC0')) test('card', () => EXPECT_EQ('Own', shell('cat /proc/asound/card0/id')));
  test('parameters', () => EXPECT_EQ('3', shell('ls /sys/class/net | grep -c dummy')));
  test('autoload', () => {
    shell('/run/ktest/busybox ip link add type veth && test -d /sys/module/veth');
    shell('modprobe -r veth && ! test -d /sys/module/veth && ! modprobe -q absent');
  });
  test('installed', () => EXPECT_EQ(true, shell('PATH= ../own/tiny').includes('\\nok 1 global.a')));`;

/** As `make` leaves one: plain modules, and no modules.dep. */
function buildTree() {
  const { image, config, modules } = findKernel(kernel, {});
  const paths = globSync(`**/{${MODULES.replaceAll(' ', ',')}}.ko*`, { cwd: modules, absolute: true });
  const unpacked = (path) => execFileSync('xz', ['-dcf', path], { maxBuffer: 2 ** 30 });
  return {
    [`my tree, built/${architecture().image}`]: readFileSync(image),
    'my tree, built/.config': readFileSync(config),
    ...Object.fromEntries(paths.map((path) => [`my tree, built/m/${basename(path, '.xz')}`, unpacked(path)])),
  };
}

test('a guest has what tests expect, and leaves the host as it was', async () => {
  const folder = scratch({
    ...buildTree(),
    "it's, here/t.ts": source(CASES),
    "it's, here/tiny.ts": source("test('a', () => {});"),
    "it's, here/old": 'original',
  });
  const cwd = join(folder, "it's, here");
  chmodSync(cwd, 0o777);
  // Its copy of ktest is one that any user can read.
  expect((await ktest(['install', '../own', 'tiny.ts'], { cwd })).code).toBe(0);
  const [bin] = globSync('own/runtime/**/bin/ktest.js', { cwd: folder, absolute: true });
  const args = [
    ...[
      '--kernel',
      '../my tree, built',
      '--kernel-args',
      'a.b="c, d" snd-dummy.id=Own',
      '--load-module',
      'dummy numdummies=3',
    ],
    ...['--qemu-args', "-smbios 'type=1,product=x,,y z'", '--reporter', 'json=r.json', 't.ts'],
  ];
  const user = process.getuid() === 0 ? { uid: NOBODY, gid: NOBODY } : {};
  const env = { PASSED_ON: "it's $here", HOME: cwd };
  const result = await run(join(folder, 'own/runtime/node'), [bin, ...args], { cwd, env, ...user });
  expect(result.code, result.stdout + result.stderr).toBe(0);

  const report = JSON.parse(readFileSync(join(cwd, 'r.json'), 'utf8'));
  expect(report.totals).toMatchObject({ pass: 11, skip: 1 });
  expect(readFileSync(join(cwd, 'ktest-console.log'), 'utf8')).toContain(`Linux version ${report.kernel} `);
  expect(readFileSync(join(cwd, 'old'), 'utf8')).toBe('original');
  expect(existsSync(join(cwd, 'new'))).toBe(false);
});
