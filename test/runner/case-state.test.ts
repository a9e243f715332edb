import { existsSync, readFileSync, readlinkSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { bin, run, scratch } from '../support/cli';
import { messages, runSource, source } from '../support/results';
import { NAMESPACES, testWith } from '../support/tools';

const ENDINGS = `const endings = { returns() {}, crashes: () => process.kill(process.pid, 'SIGSEGV'), hangs() { for (;;); } };`;

test('each case gets its own temporary directory, gone however it ends', async () => {
  const { stdout, totals } = await runSource(`import { tmpdir } from 'node:os'; ${ENDINGS}
    const f = fixture('f', { tmpdir: true, timeout: 2, teardownParent: () => log(tmpdir(), fs.readdirSync(tmpdir()).join()) });
    for (const [name, end] of Object.entries(endings)) testF(f, name, () => {
      fs.mkdirSync(currentTest().tmpdir + '/' + name + '/inner', { recursive: true });
      fs.chmodSync(tmpdir() + '/' + name, 0);
      end();
    });
    test('without', () => EXPECT_EQ(undefined, currentTest().tmpdir));`);
  const seen = messages(stdout).map((line) => line.split(' '));
  expect(seen.map(([folder, content]) => [existsSync(folder), content])).toEqual([
    [false, 'returns'],
    [false, 'crashes'],
    [false, 'hangs'],
  ]);
  expect(totals).toMatchObject({ pass: 2, fail: 2 });
});

describe('inside namespaces', () => {
  const test = testWith(NAMESPACES);
  const unshared = (flags, cwd, script = '"$@"') =>
    run('unshare', [...flags, 'sh', '-c', script, 'sh', process.execPath, bin, 't.ts'], { cwd });

  test('a mount left in the temporary directory is detached, not emptied', async () => {
    const cwd = scratch({
      'precious/file': 'kept',
      't.ts': source(`import { execFileSync } from 'node:child_process';
        test('t', { tmpdir: true }, () => {
          const point = currentTest().tmpdir + '/a b';
          fs.mkdirSync(point); execFileSync('mount', ['--bind', 'precious', point]); log(currentTest().tmpdir);
        });`),
    });
    const { stdout, code } = await unshared(['-rm'], cwd);
    expect([code, existsSync(messages(stdout)[0]), readFileSync(`${cwd}/precious/file`, 'utf8')]).toEqual([
      0,
      false,
      'kept',
    ]);
  });

  test.each([
    ['root', ['-r']],
    ['an ordinary user', ['--map-user=1000', '--map-group=1000']],
  ])('%s gets fresh namespaces', async (_, flags) => {
    const outside = Object.fromEntries(
      ['mnt', 'net', 'pid', 'ipc', 'uts'].map((kind) => [kind, readlinkSync(`/proc/self/ns/${kind}`)]),
    );
    const cwd = scratch({
      't.ts':
        source(`import { once } from 'node:events'; import { connect, createServer } from 'node:net'; import { networkInterfaces } from 'node:os';
        const outside = { ...${JSON.stringify(outside)}, user: fs.readlinkSync('/proc/self/ns/user') };
        for (const [kind, link] of Object.entries(outside)) {
          test(kind, { namespaces: [kind === 'mnt' ? 'mount' : kind] }, () => {
            EXPECT_EQ(true, link !== fs.readlinkSync('/proc/self/ns/' + kind));
            EXPECT_EQ(0, process.getuid());
          });
        }
        test('loopback', { namespaces: ['net'] }, async () => {
          EXPECT_EQ('lo', Object.keys(networkInterfaces()).join());
          const server = createServer((socket) => socket.end()).listen(80, '127.0.0.1');
          await once(connect(80, '127.0.0.1').resume(), 'close');
          server.close();
        });
        const f = fixture('pid', { namespaces: ['pid'], teardown: () => log('teardown') });
        testF(f, 'own_proc', async () => EXPECT_EQ('1,2 2', (await fs.promises.readdir('/proc')).filter(Number).join() + ' ' + process.pid));
        testF(f, 'signal', { signal: 'SIGTERM' }, () => process.kill(process.pid, 'SIGTERM'));
        testF(f, 'exit', () => process.exit(4));
        testF(f, 'fails', () => EXPECT_EQ(1, 2));
        testF(f, 'hangs', { timeout: 0.5 }, () => { for (;;); });`),
    });
    const { stdout } = await unshared(flags, cwd);
    expect(stdout.match(/^not ok.*|^ok.*#.*/gm), stdout).toEqual([
      'ok 10 pid.exit # SKIP unknown',
      'not ok 11 pid.fails',
      'not ok 12 pid.hangs',
    ]);
    expect(stdout.match(/:teardown$/gm)).toHaveLength(2);
    expect(stdout.split('pid.hangs')[0]).not.toContain('left behind');
  });

  test('where namespaces cannot be made, the case skips', async () => {
    const cwd = scratch({ 't.ts': source("test('t', { namespaces: ['net'] }, () => {});") });
    const { stdout } = await unshared(['-r'], cwd, 'echo 0 > /proc/sys/user/max_net_namespaces; "$@"');
    expect(stdout).toContain(
      'ok 1 global.t # SKIP cannot make namespaces (net): unshare: No space left on device',
    );
  });

  test('a value is set for the case and put back however it ends', async () => {
    const cwd = scratch({
      't.ts': source(`${ENDINGS}
        const path = '/proc/sys/net/ipv4/ip_default_ttl', ttl = () => log(Number(fs.readFileSync(path)));
        for (const [name, end] of Object.entries(endings)) {
          test(name, { sysctl: { 'net.ipv4.ip_default_ttl': 9 }, timeout: 2 }, () => { ttl(); end(); });
          test('after_' + name, ttl);
        }
        test('own_namespace', { namespaces: ['net'], sysctl: { [path]: '7' } }, ttl);
        test('absent', { sysctl: { [path]: 5, 'net.no.such': 1 } }, ttl);
        test('refused', { sysctl: { [path]: 999 } }, ttl);`),
    });
    const path = '/proc/sys/net/ipv4/ip_default_ttl';
    const { stdout } = await unshared(['-rn'], cwd, `echo 33 > ${path}; "$@"; cat ${path}`);
    expect(messages(stdout).join(' ')).toBe('9 33 9 33 9 33 7');
    expect(stdout).toContain('global.absent # SKIP cannot set net.no.such to 1: no such file or directory');
    expect(stdout).toMatch(/to 999: invalid argument.*not ok 9 global.refused.*\n33\n$/s);
  });

  test('a file under /sys that lists its choices gets its choice back', async () => {
    const cwd = scratch({
      't.ts': source(
        "test('t', { sysctl: { '/sys/mode': 'never' } }, () => log(fs.readFileSync('/sys/mode', 'utf8').trim()));",
      ),
    });
    const { stdout } = await unshared(
      ['-rm'],
      cwd,
      'mount -t tmpfs none /sys && echo "always [madvise] never" > /sys/mode; "$@"; cat /sys/mode',
    );
    expect(stdout).toMatch(/:t:never\n.*\nok 1 .*\nmadvise\n$/s);
  });
});
