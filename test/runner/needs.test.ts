import { existsSync } from 'node:fs';
import { machine, release } from 'node:os';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { versionRange } from '../../src/shared/needs';
import { bin, ktest, run, scratch } from '../support/cli';
import { runSource, source } from '../support/results';
import { NAMESPACES, testWith } from '../support/tools';

const CONFIG = '# CONFIG_OFF is not set\nCONFIG_ON=y\nCONFIG_MOD=m\nCONFIG_HZ=250\nCONFIG_NAME="a b"\n';
const [major, minor] = release().split('.');
const declare = (rows) =>
  rows
    .map(([needs], index) => `test('t${index}', { requires: ${JSON.stringify(needs)} }, () => {});`)
    .join('\n');

test('a need that is not met skips the case, with the first as the reason', async () => {
  const rows = [
    [{ root: true }, process.getuid() === 0 ? '' : 'needs root'],
    [{ root: false, caps: [], arch: [], kconfig: [] }, ''],
    [{ kernel: `>=${major}.${minor}` }, ''],
    [{ kernel: `>2.6 <=${major}.${minor}` }, ''],
    [{ kernel: `>${major}.${minor}` }, `needs kernel >${major}.${minor} (this is ${release()})`],
    [{ kconfig: ['CONFIG_ON', 'MOD', 'HZ=250', 'OFF=n', 'ABSENT=n', 'NAME="a b"'] }, ''],
    [{ kconfig: ['CONFIG_ON', 'CONFIG_OFF'] }, 'needs CONFIG_OFF'],
    [{ kconfig: ['CONFIG_MOD=y'] }, 'needs CONFIG_MOD=y'],
    [{ modules: ['printk'] }, ''],
    [{ modules: ['no-such-module'] }, 'needs module no-such-module, which is not loaded'],
    [{ programs: ['sh', 'no-such-program'] }, 'needs program no-such-program'],
    [{ files: ['/dev/null', '/no/such/file'], programs: ['second'] }, 'needs file /no/such/file'],
    [{ cpus: 1, memory: '1M' }, ''],
    [{ cpus: 99_999 }, expect.stringMatching(/^needs 99999 CPUs \(\d+ available\)$/)],
    [{ memory: '999T' }, expect.stringMatching(/^needs \d+ MiB of memory/)],
    [{ arch: ['vax', machine()] }, ''],
    [{ arch: [process.arch] }, ''],
    [{ arch: ['vax'] }, `needs arch vax (this is ${machine()})`],
  ];
  const { cases } = await runSource(declare(rows), ['--kconfig', 'config'], { config: CONFIG });
  expect(cases.map(({ status, reason }) => [status, reason])).toEqual(
    rows.map(([, reason]) => [reason ? 'skip' : 'pass', reason]),
  );
});

test.each([
  ['gzip', gzipSync(CONFIG)],
  ['BOM and CRLF', `\uFEFFCONFIG_ON=y\r\nCONFIG_HZ=250\r\n`],
])('a config with %s reads the same', async (_, config) => {
  const rows = [[{ kconfig: ['ON', 'HZ=250'] }], [{ kconfig: ['OFF'] }]];
  expect((await runSource(declare(rows), ['--kconfig', 'config'], { config })).totals).toMatchObject({
    pass: 1,
    skip: 1,
  });
});

testWith(NAMESPACES)('root and capabilities are those of the run', async () => {
  const cwd = scratch({
    't.ts': source(declare([[{ root: true }], [{ caps: ['CAP_CHOWN', 'sys_admin'] }]])),
  });
  const as = async (...how) =>
    (await run('unshare', [...how, process.execPath, bin, 't.ts'], { cwd })).stdout.match(/^ok.*/gm);
  expect(await as('-r')).toEqual(['ok 1 global.t0', 'ok 2 global.t1']);
  expect(await as('--map-user=1000')).toEqual([
    'ok 1 global.t0 # SKIP needs root',
    'ok 2 global.t1 # SKIP needs CAP_CHOWN',
  ]);
});

testWith(NAMESPACES)('with no config to read, the case runs and its log says so', async () => {
  const cwd = scratch({ 't.ts': source(declare([[{ kconfig: ['CONFIG_NO_SUCH_OPTION'] }]])) });
  const places = ['/proc/config.gz', `/boot/config-${release()}`, `/lib/modules/${release()}/config`].filter(
    existsSync,
  );
  const hidden = `${places.map((path) => `mount --bind /dev/null ${path};`).join(' ')} exec "$@"`;
  const { stdout } = await run('unshare', ['-rm', 'sh', '-ec', hidden, 'sh', process.execPath, bin, 't.ts'], {
    cwd,
  });
  expect(stdout).toMatch(/No kernel config can be read.*CONFIG_NO_SUCH_OPTION.*\nok 1 global.t0\n/s);
  if (places.length)
    expect((await ktest(['t.ts'], { cwd })).stdout).toContain('# SKIP needs CONFIG_NO_SUCH_OPTION');
});

test('kernel versions compare part by part', () => {
  const version = fc.tuple(fc.nat(12), fc.nat(20), fc.nat(200));
  const rank = ([a, b, c]) => a * 1e6 + b * 1e3 + c;
  fc.assert(
    fc.property(version, version, fc.constantFrom('', '-rc1', '-7-amd64', '+'), (running, wanted, suffix) => {
      const holds = (operator) => versionRange(operator + wanted.join('.'))(running.join('.') + suffix);
      expect([holds('>='), holds('<')]).toEqual([
        rank(running) >= rank(wanted),
        rank(running) < rank(wanted),
      ]);
    }),
    { seed: 1 },
  );
});

const LEVELS = `
  const f = fixture('f', {
    requires: { files: ['/no/a'], cpus: 4, arch: ['x64', 'arm64'], kernel: '>=4' },
    attributes: { feature: 'net', speed: 'slow', owner: 'f' },
    suiteSetup: () => fs.writeFileSync('ran', ''),
  });
  variant(f, 'v', 1, { requires: { files: ['/no/b'], cpus: 2 }, attributes: { feature: 'net/tls', owner: 'v' } });
  testF(f, 't', { requires: { arch: ['aarch64'], kernel: '<9' }, attributes: { owner: 't' }, timeout: 5 }, () => {});
  test('plain', { attributes: { description: 'Says so' } }, () => fs.writeFileSync('ran', JSON.stringify(currentTest())));`;

test('list --json gives needs and attributes of all levels, and runs nothing', async () => {
  const cwd = scratch({ 't.ts': source(LEVELS), 'u.ts': source("skip('no hardware');") });
  const { stdout, code } = await ktest(['list', '--json', 't.ts', 'u.ts'], { cwd });
  const common = (name) => ({ name, file: 't.ts', fullName: `t.ts:${name}` });
  expect(JSON.parse(stdout)).toEqual({
    version: 1,
    cases: [
      {
        ...common('global.plain'),
        fixture: 'global',
        variant: '',
        test: 'plain',
        line: 10,
        requires: {},
        attributes: { description: 'Says so' },
      },
      {
        ...common('f.v.t'),
        ...{ fixture: 'f', variant: 'v', test: 't', line: 9, timeout: 5 },
        requires: { files: ['/no/a', '/no/b'], cpus: 4, arch: ['aarch64'], kernel: '>=4 <9' },
        attributes: { feature: 'net/tls', speed: 'slow', owner: 't' },
      },
    ],
    skipped: [{ file: 'u.ts', reason: 'no hardware' }],
  });
  expect([code, existsSync(`${cwd}/ran`)]).toEqual([0, false]);
  expect((await ktest(['list', 't.ts', '-f', 'f'], { cwd })).stdout).toBe('f.v.t\n');
});

test('suiteSetup does not run for cases whose needs are unmet', async () => {
  const { cwd, statuses } = await runSource(LEVELS, ['-f', 'f']);
  expect([statuses, existsSync(`${cwd}/ran`)]).toEqual([{ 'f.v.t': 'skip' }, false]);
});

test('--fail-on-skip and --strict-xfail fail what would pass quietly', async () => {
  const body = `
    test('skips', () => skip('absent')); test('needs', { requires: { files: ['/no'] } }, () => {}); test('listed', () => {});
    test('xpass', { xfail: 'known' }, () => {}); test('xfail', { xfail: 'known' }, () => EXPECT_EQ(1, 2));`;
  const under = async (...flags) => {
    const { cases, code } = await runSource(body, [...flags, '--skip-file', 'skips'], { skips: '*.listed' });
    return `${cases.map(({ status }) => status).join(' ')} ${code}`;
  };
  expect(await under()).toBe('skip skip skip xpass xfail 0');
  expect(await under('--fail-on-skip')).toBe('fail fail skip xpass xfail 1');
  expect(await under('--strict-xfail')).toBe('skip skip skip fail xfail 1');
});
