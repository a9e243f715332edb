// ktest init, ktest.config.json, --failed, --until-failure and --typecheck.

import { readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { describe, expect, test } from 'vitest';
import { ktest, root, scratch } from '../support/cli';
import { results, runSource, source, strictTap } from '../support/results';

const { configSchema } = createRequire(__filename)('../../dist/cli/flags/schema');
const resultLines = ({ stdout }) => stdout.match(/^(not )?ok .*/gm);

test('init makes a project that a bare ktest runs, and overwrites nothing', async () => {
  const cwd = scratch({ 'node_modules/.keep': '' });
  symlinkSync(`${root}/node_modules/typescript`, `${cwd}/node_modules/typescript`);
  expect((await ktest(['init'], { cwd })).stdout.match(/^Wrote .*/gm)).toHaveLength(3);
  const first = await ktest([], { cwd });
  expect([resultLines(first), first.code]).toEqual([
    ['ok 1 pipe.starts_empty', 'ok 2 pipe.carries_bytes', 'ok 3 typecheck'],
    0,
  ]);

  const mine = scratch({ 'tsconfig.json': 'mine', 'tests/pipe.ts': 'mine' });
  expect((await ktest(['init'], { cwd: mine })).stdout).toMatch(
    /^Kept .*\nKept .*\nWrote ktest.config.json\n.*install -D typescript/,
  );
  expect(['tsconfig.json', 'tests/pipe.ts'].map((path) => readFileSync(`${mine}/${path}`, 'utf8'))).toEqual([
    'mine',
    'mine',
  ]);
  const { strict, typecheck } = JSON.parse(readFileSync(`${mine}/ktest.config.json`, 'utf8'));
  expect([strict, typecheck]).toEqual([true, undefined]);
});

describe('ktest.config.json', () => {
  const VERSION_1 = `{
    "version": 1, "files": ["tests"], "fail-on-skip": true, "skip-file": "skips", "kernel-args": ["quiet"],
    "profiles": { "twice": { "repeat": 2, "fail-on-skip": false, "files": "tests/a.ts" }, "guest": { "kernel": "absent" } }
  }`;
  const project = (config = VERSION_1) =>
    scratch({
      'ktest.config.json': config,
      skips: 'global.listed',
      'tests/a.ts': source("test('skips', () => skip('no')); test('listed', () => {});"),
    });

  test.each([
    ['', '.', 'fail skip'],
    ['', 'tests', 'fail skip'],
    ['--no-fail-on-skip', '.', 'skip skip'],
    ['--skip-file /dev/null', '.', 'fail pass'],
    ['--profile twice', 'tests', 'skip skip skip'],
    ['--profile twice --repeat 1 --fail-on-skip', '.', 'fail skip'],
    ['--profile guest --no-fork -t listed', '.', 'skip'],
  ])("with '%s' in %s", async (args, folder, statuses) => {
    const { cases, stderr } = await results(args.split(' ').filter(Boolean), {
      cwd: `${project()}/${folder}`,
    });
    expect(cases.map(({ status }) => status).join(' ')).toBe(statuses);
    expect(stderr).not.toContain('no effect');
  });

  test('a rerun names the profile, and list reads the files', async () => {
    const cwd = project();
    const { cases } = await results(['--profile', 'twice', '--fail-on-skip'], { cwd });
    expect(cases[0].rerun).toBe('npx ktest --profile=twice --fail-on-skip tests/a.ts -r global.skips');
    expect(await ktest(['list'], { cwd })).toMatchObject({
      stdout: 'global.skips\nglobal.listed\n',
      stderr: '',
    });
  });

  test.each([
    ['{ "stirct": true }', "ktest.config.json: unknown key 'stirct'; did you mean 'strict'?"],
    ['{ "profiles": { "a": { "job": 2 } } }', "profile 'a': unknown key 'job'; did you mean 'jobs'?"],
    ['{ "jobs": 0 }', 'ktest.config.json: --jobs takes a whole number from 1 up'],
    ['{ "strict": "yes" }', "'strict' takes true or false"],
    ['{ "timeout": [1] }', "'timeout' takes SECONDS"],
    ['{ "version": 2 }', 'version 2 needs a newer ktest'],
    ['{\n"jobs": 2,\n}', 'ktest.config.json:3: not valid JSON'],
    ['[]', 'must be an object'],
    [VERSION_1, "has no profile 'twcie'; did you mean 'twice'?", '--profile=twcie'],
  ])('refuses %s', async (config, message, ...args) => {
    const flags = args.filter((each) => typeof each === 'string');
    expect(await ktest(flags, { cwd: project(config) })).toMatchObject({
      code: 1,
      stdout: '',
      stderr: expect.stringContaining(message),
    });
  });

  test('its schema is up to date (npm run format)', () => {
    expect(readFileSync(`${root}/docs/config.schema.json`, 'utf8')).toBe(configSchema());
  });
});

test('--failed runs what has failed and not passed since', async () => {
  const failsUnless = (name) => `test('${name}', () => EXPECT_EQ(true, fs.existsSync('${name}')));`;
  const cwd = scratch({
    'a.ts': source(`${failsUnless('x')} ${failsUnless('y')} test('fine', () => {});`),
    'b.ts': source("test('x', () => {});"),
    'c.ts': '(',
  });
  const options = { cwd, env: { XDG_STATE_HOME: scratch() } };
  const ran = async (...args) =>
    Object.entries((await results(args, options)).statuses).map((each) => each.join(' '));
  await ran('.');
  writeFileSync(`${cwd}/x`, '');
  writeFileSync(`${cwd}/c.ts`, source("test('t', () => {});"));
  expect(await ran('--failed')).toEqual(['a.ts:global.x pass', 'a.ts:global.y fail', 'c.ts:global.t pass']);
  await ran('a.ts', '-t', 'fine');
  writeFileSync(`${cwd}/y`, '');
  expect(await ran('--failed', '.')).toEqual(['global.y pass']);
  expect(await ktest(['--failed'], options)).toMatchObject({
    code: 1,
    stderr: 'ktest: --failed: no case failed last time\n',
  });
});

describe('--until-failure', () => {
  const THIRD = `test('steady', () => {});
    test('third', () => { fs.appendFileSync('rounds', '.'); EXPECT_EQ(false, fs.statSync('rounds').size === 3); });`;

  test.each([
    ['--until-failure', 3, 'Failed in round 3', 1],
    ['--until-failure=1h', 3, 'Failed in round 3', 1],
    ['--until-failure=2', 2, 'No failure in 2 rounds', 0],
    ['--until-failure=0.001s', 1, 'No failure in 1 round', 0],
  ])('%s', async (flag, rounds, ending, code) => {
    const run = await runSource(THIRD, [flag]);
    expect([readFileSync(`${run.cwd}/rounds`).length, run.code, run.cases.length]).toEqual([rounds, code, 2]);
    expect(run.stdout).toContain(`\n# ${ending}\n`);
    expect(strictTap(run.stdout).problems).toEqual([]);
  });

  test("an earlier round's warning stands, and a run that only skips ends", async () => {
    const once =
      "test('t', () => { if (!fs.existsSync('once')) setTimeout(() => {}, 1e6); fs.writeFileSync('once', ''); });";
    expect((await runSource(once, ['--until-failure=2'])).cases[0].warnings).toEqual([
      expect.stringContaining('pending'),
    ]);
    expect((await runSource("test('t', () => skip('no'));", ['--until-failure'])).stdout).toContain(
      'in 1 round',
    );
  });
});

describe('--typecheck', () => {
  const TYPOS = `test('constant', () => EXPECT_EQ(0, sys.O_CLOEXEC & sys.O_CLOEXECC));
    test('field', () => EXPECT_EQ(0, new sys.struct_stat().st_mdoe & 0o777));`;

  test.each([
    ['no tsconfig.json', {}],
    [
      'one that leaves the file out',
      { 'tsconfig.json': '{ "compilerOptions": { "module": "preserve", "types": ["node"] }, "files": [] }' },
    ],
  ])('fails a run whose cases pass, with %s', async (_, files) => {
    const { statuses, byName, stdout, code } = await runSource(TYPOS, ['--typecheck'], files);
    expect([statuses, code]).toEqual([
      { 'global.constant': 'pass', 'global.field': 'pass', typecheck: 'fail' },
      1,
    ]);
    expect(byName.typecheck.log).toMatch(/^t\.ts:2:.*O_CLOEXECC.*\nt\.ts:3:.*st_mdoe.*\n$/);
    expect(strictTap(stdout)).toMatchObject({ problems: [], final: { count: 3, fail: 1 } });
  });
});

test('pretty frames the code, and lists warnings and slow cases; failures leaves out the rest', async () => {
  const cwd = scratch({
    't.ts': source(
      `test('fine', () => {});\ntest('bad', () => {\n  EXPECT_EQ(1, 2);\n});\ntest('slow', () => { sys.usleep(300_000); setTimeout(() => {}, 1e6); });`,
    ),
  });
  const { stdout, stderr } = await ktest(['--reporter', 'failures', 't.ts'], { cwd });
  expect(stdout.replaceAll(/^ {10}/gm, '')).toContain(
    "  3 | test('bad', () => {\n> 4 |   EXPECT_EQ(1, 2);\n    |   ^\n  5 | });\n",
  );
  expect(stdout).toMatch(/PASS +global\.slow .*\n +warning: .*pending/);
  expect(stdout).toMatch(/^Slowest\n(.*\n)*? .*global\.slow\n(.*\n)*Warnings\n {2}global\.slow: /m);
  expect([/PASS +global\.fine/.test(stdout), stderr]).toEqual([false, '']);
});

test('pretty shows a run of missing cases as one range', async () => {
  const { stdout } = await ktest(['parse'], { input: 'TAP version 13\n1..60\nok 1 a\n' });
  expect(stdout.match(/MISSING.*/g)).toEqual(
    Array(2).fill(expect.stringContaining('case 2 to case 60 (59 cases)')),
  );
  expect(stdout).toContain('59 missing');
});

test("github annotates failures and warnings, and no text of the user's opens a command", async () => {
  const body = String.raw`test('a,b::c', () => { throw new Error('50%\n::add-mask::x\r##[error]y'); });
    test('dies', () => process.exit(1));
    test('warns', () => void setTimeout(() => {}, 1e6));`;
  const cwd = scratch({ 'sub/t.ts': source(body) });
  const { stdout } = await ktest(['--reporter', 'github', 't.ts'], {
    cwd: `${cwd}/sub`,
    env: { GITHUB_WORKSPACE: cwd },
  });
  expect(stdout.trimEnd().split(/[\r\n]/)).toEqual([
    expect.stringMatching(
      /^::error file=sub\/t\.ts,line=2,col=\d+,title=global\.a%2Cb%3A%3Ac::Error: 50%25%0A::add-mask::x%0A## \[error\]y/,
    ),
    '::error file=sub/t.ts,title=global.dies::exited with code 1',
    expect.stringMatching(/^::warning file=sub\/t\.ts,title=global\.warns::.*pending/),
    '1 passed, 2 failed',
  ]);
});
