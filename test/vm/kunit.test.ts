// `--kunit` against the stand-in kernel of fake-kunit.cjs. kunit-kernel.test.ts has a real one.

import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fullNameOf, readListing } from '../../src/vm/kunit/listing';
import { select } from '../../src/vm/kunit/selection';
import { scratch } from '../support/cli';
import { fakeGuest } from './fake-guest';

function moduleWithSuites() {
  const path = join(scratch(), 'module.ko');
  execFileSync('as', ['-o', path], { input: '.section .kunit_test_suites,"a"\n.quad 0\n' });
  return readFileSync(path);
}

function kernelWith(builtIn, modules = {}, bodies = {}) {
  const files = Object.fromEntries(Object.keys(modules).map((name) => [name, moduleWithSuites()]));
  return fakeGuest(bodies, { FAKE_KUNIT: JSON.stringify({ '': builtIn, ...modules }) }, files);
}

const outline = ({ cases }) =>
  cases.map(({ fullName, status, reason }) => `${fullName} ${status} ${reason}`.trim());
const bootsOf = ({ cases }) => cases.map(({ log }) => Number(/in boot (\d+)/.exec(log)?.[1]));
const CHECK = 'EXPECTATION FAILED at lib/fake.c:7';
const HEALTHY = { list: ['add', 'sort_slow', 'del'], hash: ['add', 'mix'] };
const DRIVER = { drv_test: { drv: ['probe'] } };

test('every way in which a case can end', async () => {
  const kernel = kernelWith({
    plain: ['passes', 'fails', 'skips', 'param', 'warns', 'oopses', 'panics', 'after it', 'silent'],
    kasan: ['oopses'],
    unready: ['a', 'b'],
    dies_at_exit: ['a', 'b'],
    last: ['passes'],
  });
  const run = await kernel.run('--kunit');
  expect(outline(run)).toEqual([
    'plain.passes pass',
    `plain.fails fail ${CHECK}`,
    'plain.skips skip no device',
    `plain.param fail with the parameter 'two': ${CHECK}`,
    'plain.warns pass',
    'plain.oopses fail Kernel report: BUG: KASAN: use-after-free in fake',
    'plain.panics fail Kernel panic - not syncing: in panics',
    'plain.after it pass',
    'plain.silent error its suite ended without a result for it',
    'kasan.oopses pass',
    'unready.a error its suite failed to initialize',
    'unready.b error its suite failed to initialize',
    'dies_at_exit.a pass',
    'dies_at_exit.b fail Kernel panic - not syncing: in suite_exit',
    'last.passes pass',
  ]);
  expect(run.code).toBe(1);
  expect(run.byName['plain.warns'].warnings).toEqual([expect.stringContaining('WARNING: CPU: 0')]);
  expect(run.byName['plain.panics'].log).toContain('Call Trace: fake');
  expect(run.byName['plain.fails'].rerun).toMatch(
    /^npx ktest --kernel=\S+ --modules=\S+ --kunit=plain.fails$/,
  );
});

test('files, built-in suites and modules make one run, and only the suites have KUnit on', async () => {
  const kernel = kernelWith(HEALTHY, DRIVER, { 't.ts': "test('a', () => {});" });
  const run = await kernel.run('--kunit');
  expect(Object.keys(run.statuses).join(' ')).toBe(
    'global.a list.add list.sort_slow list.del hash.add hash.mix drv.probe',
  );
  expect([run.code, bootsOf(run).slice(1)]).toEqual([0, [3, 3, 3, 3, 3, 3]]);
  expect(kernel.boots()[1].args.join(' ')).toContain('kunit.enable=0');
});

test.each([
  [['--kunit=drv-test.ko'], 'drv.probe', [2]],
  [['--kunit=l*'], 'list.add list.sort_slow list.del', [2, 2, 2]],
  [['--kunit=*.add', '--repeat', '2'], 'list.add list.add hash.add hash.add', [2, 3, 3, 4]],
  [['--kunit', '--filter', 'speed>slow, module=core'], 'list.add list.del hash.add hash.mix', [2, 2, 2, 2]],
  [['--kunit', '-T', 'add', '-r', 'hash.mix', '-f', 'drv'], 'hash.mix drv.probe', [2, 2]],
  [['--kunit=hash', '--run-isolated', 'case'], 'hash.add hash.mix', [2, 3]],
  [['--kunit', '-F', 'list', '--run-isolated', 'file'], 'hash.add hash.mix drv.probe', [2, 2, 3]],
  [
    ['--kunit=list', '--filter', 'speed=normal', '--filter-action', 'skip'],
    'list.add list.sort_slow list.del',
    [2, Number.NaN, 2],
  ],
])('%j', async (args, names, boots) => {
  const run = await kernelWith(HEALTHY, DRIVER).run(...args);
  expect([run.code, run.cases.map(({ fullName }) => fullName).join(' '), bootsOf(run)]).toEqual([
    0,
    names,
    boots,
  ]);
});

test('a listing runs nothing', async () => {
  const kernel = kernelWith({ list: ['panics_slow'] }, DRIVER);
  const { cases } = JSON.parse((await kernel.raw('--list', '--json', '--kunit')).stdout);
  expect(cases).toMatchObject([
    {
      fullName: 'list.panics_slow',
      fixture: 'list',
      attributes: { speed: 'slow', module: 'core', is_init: false },
    },
    { fullName: 'drv.probe', test: 'probe', attributes: { speed: 'normal', module: 'drv_test' } },
  ]);
  expect(kernel.boots()).toHaveLength(1);
});

test('--retries, --bail, --strict and --timeout apply', async () => {
  const retried = await kernelWith({ s: ['flaky', 'fails', 'warns', 'b'] }).run('--kunit', '--retries', '1');
  expect(retried.cases.map(({ status, flaky }) => flaky ?? status)).toEqual([true, 'fail', 'pass', 'pass']);
  const strict = await kernelWith({ s: ['warns', 'b'] }).run('--kunit', '--strict', '--bail');
  expect(strict.cases.map(({ status }) => status)).toEqual(['fail', 'skip']);
  const hung = await kernelWith({ s: ['hangs', 'b'] }).run('--kunit', '--timeout', '0.3');
  expect(hung.cases).toMatchObject([{ status: 'fail', timedOut: true }, { status: 'pass' }]);
});

test('a module that panics or is refused has a line of its own', async () => {
  const run = await kernelWith({}, { deadly_test: {}, ...DRIVER, unfit_test: {} }).run('--kunit');
  expect(outline(run)).toEqual([
    'drv.probe pass',
    'deadly_test.ko error while loading the module deadly_test: Kernel panic - not syncing: in deadly_init',
    'unfit_test.ko skip the module unfit_test does not load: No such device',
  ]);
  expect(run.cases[1].rerun).toMatch(/ --kunit=deadly_test.ko$/);
});

test('finding nothing to run is an error, even beside a file', async () => {
  const bodies = { 't.ts': "test('a', () => {});" };
  const config = join(scratch({ config: 'CONFIG_NET=y\n' }), 'config');
  for (const [kernel, args, message] of [
    [
      kernelWith(HEALTHY, {}, bodies),
      ['--kunit=lsit'],
      "no KUnit case matches --kunit=lsit; did you mean 'list'?",
    ],
    [kernelWith({}, { unfit_test: {} }), ['--kunit'], 'the kernel has no KUnit suite'],
    [fakeGuest(bodies), ['--kunit'], 'the kernel has no KUnit,'],
    [fakeGuest({}), ['--kunit', '--kconfig', config], config],
    [fakeGuest({}), ['--kunit='], 'takes a glob'],
  ])
    expect(await kernel.raw(...args)).toMatchObject({
      code: 1,
      stdout: '',
      stderr: expect.stringContaining(message),
    });
});

test('without the flag, a failure at boot is a warning', async () => {
  const run = await kernelWith({ good: ['a'], bad: ['fails'] }, {}, { 't.ts': "test('a', () => {});" }).run();
  expect([run.code, run.cases.length]).toEqual([0, 1]);
  expect(run.stderr).toContain('KUnit failed as the guest booted: bad (');
});

const name = fc.stringMatching(/^[ab_ -]{0,3}[abc]$/).map((text) => `x${text}`);
const kernelCases = fc
  .dictionary(
    name,
    fc.uniqueArray(fc.tuple(name, fc.boolean()), { minLength: 1, selector: ([text]) => text }),
    { minKeys: 1 },
  )
  .map((suites) =>
    Object.entries(suites).flatMap(([suite, cases]) =>
      cases.map(([name, isSlow]) => ({
        suite,
        name,
        attributes: { speed: isSlow ? 'slow' : 'normal', is_init: false },
      })),
    ),
  );

test('a listing is read back through any other messages', () => {
  fc.assert(
    fc.property(
      kernelCases,
      fc.infiniteStream(fc.subarray(['usb 1-1.2: new device', '', 'tsc: 2.5 GHz'])),
      (cases, noise) => {
        const lines = cases.flatMap((each, at) => [
          ...(each.suite === cases[at - 1]?.suite ? [] : [each.suite]),
          fullNameOf(each),
          ...(each.attributes.speed === 'slow' ? [`# ${each.name}.speed: slow`] : []),
        ]);
        const listed = readListing([
          'KTAP version 1',
          ...lines.flatMap((line) => [line, ...noise.next().value]),
        ]);
        expect(listed).toEqual(cases);
      },
    ),
    { seed: 1 },
  );
});

test('a boot runs the cases that it was chosen for, first and in their order', () => {
  const wanting = kernelCases.chain((all) =>
    fc.tuple(
      fc.constant(all),
      fc.oneof(fc.subarray(all, { minLength: 1 }), fc.shuffledSubarray(all, { minLength: 1 })),
    ),
  );
  fc.assert(
    fc.property(wanting, ([all, wanted]) => {
      const { kernelArgs, count } = select(wanted, all, '*');
      const [, glob, speed] = /^kunit.filter_glob=(\S+)(?: kunit.filter=speed=(\w+))?$/.exec(
        kernelArgs.join(' '),
      );
      const pattern = new RegExp(`^${glob.replace('.', '\\.').replaceAll('*', '.*').replaceAll('?', '.')}$`);
      const run = all.filter(
        (each) => pattern.test(fullNameOf(each)) && (!speed || each.attributes.speed === speed),
      );
      // One case alone may come after a lookalike, whose result is passed over.
      if (count === 1) expect(run).toContain(wanted[0]);
      else expect(run.slice(0, count)).toEqual(wanted.slice(0, count));
    }),
    { seed: 1 },
  );
});
