// `--kunit` on a real kernel: its example suite, and a module with the suites of kunit-module/.

import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ktest, scratch } from '../support/cli';
import { results, source } from '../support/results';
import { builtKernel } from './built-kernel';

test("KUnit's example suite runs beside a file, with the results that the kernel's own log has", async () => {
  const cwd = scratch({ 't.ts': source("test('a', () => {});") });
  const run = await results(['--kernel', await builtKernel(), '--kunit=example*', 't.ts'], { cwd });
  expect(run.code).toBe(0);
  expect(run.statuses).toMatchObject({
    'global.a': 'pass',
    'example_init.example_init_test': 'pass',
    'example.example_simple_test': 'pass',
    'example.example_skip_test': 'skip',
    'example.example_params_test': 'pass',
  });
  expect(run.byName['example.example_slow_test'].attributes).toMatchObject({ speed: 'slow', is_init: false });
  const printed = readFileSync(join(cwd, 'ktest-console.log'), 'utf8').matchAll(
    /\] {5}ok \d+ (\w+)( # SKIP)?/g,
  );
  expect(run.cases.slice(1).map(({ name, status }) => [name, status])).toEqual(
    Array.from(printed, ([, name, skip]) => [name, skip ? 'skip' : 'pass']),
  );
});

test("a module's suites fail, warn and panic, and a filter keeps the slow case from running", async () => {
  const kernel = await builtKernel();
  const cwd = scratch({
    'module/Kbuild': 'obj-m := suites.o\n',
    'module/suites.c': readFileSync(join(__dirname, 'kunit-module/suites.c')),
  });
  execFileSync('make', ['-s', '-C', kernel, `M=${join(cwd, 'module')}`, 'modules']);
  const flags = ['--kernel', kernel, '--modules', 'module'];
  const run = await results([...flags, '--kunit', '--filter', 'speed>slow'], { cwd });
  const ofModule = run.cases.filter(({ file }) => !file.startsWith('example'));
  expect(ofModule.map(({ fullName, status, reason }) => [fullName, status, reason])).toEqual([
    ['unready.passes', 'error', 'its suite failed to initialize'],
    ['unready.fails', 'error', 'its suite failed to initialize'],
    ['mixed.passes', 'pass', ''],
    ['mixed.fails', 'fail', expect.stringMatching(/^EXPECTATION FAILED at \S*suites.c:\d+$/)],
    ['mixed.is_even', 'fail', expect.stringMatching(/^with the parameter 'param-1': EXPECTATION FAILED/)],
    ['mixed.warns', 'pass', ''],
    ['mixed.panics', 'fail', 'Kernel panic - not syncing: asked for'],
    ['mixed.after the panic', 'pass', ''],
  ]);
  expect(run.byName['mixed.warns'].warnings).toEqual([expect.stringContaining('WARNING: CPU')]);
  expect(readFileSync(join(cwd, 'ktest-console.log'), 'utf8')).not.toMatch(/ok \d+ example_slow_test/);

  const hint = run.byName['mixed.fails'].rerun.split(' ').slice(2);
  expect((await ktest(hint, { cwd })).stdout.match(/^(?:not )?ok .*/gm)).toEqual(['not ok 1 mixed.fails']);
});
