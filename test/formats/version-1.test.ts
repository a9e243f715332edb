// version-1/ holds what the first release wrote from inputs/, and what it exported and took. It stands for what
// users have stored and written: never change it. A later version of a format gets a folder of its own.

import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { parseCommandLine } from '../../src/cli/flags/parse';
import { device, machine } from '../shared/devices/support';
import { ktest, root, run, scratch } from '../support/cli';
import { parseJsonResults } from '../support/json-results';
import { results } from '../support/results';

// Some flags have no effect on a list, and say so.
vi.mock('../../src/cli/warn');

const read = (...path) => readFileSync(join(...path), 'utf8');
const stored = (name) => read(__dirname, 'version-1', `${name}.sample`);

function inputs(files = {}) {
  const cwd = scratch(files);
  cpSync(join(__dirname, 'inputs'), cwd, { recursive: true });
  return cwd;
}

/** Says what tsc has against `files`, in a project that has ktest installed. */
async function typeErrors(files) {
  const compilerOptions = { typeRoots: [join(root, 'node_modules/@types')], noUnusedLocals: false };
  const tsconfig = { extends: join(root, 'examples/tsconfig.json'), compilerOptions };
  const cwd = scratch({ ...files, 'tsconfig.json': JSON.stringify(tsconfig), 'node_modules/.keep': '' });
  symlinkSync(root, join(cwd, 'node_modules/ktest'));
  const { code, stdout } = await run(join(root, 'node_modules/.bin/tsc'), [], { cwd });
  return code === 0 ? '' : stdout || `exit ${code}`;
}

const FILES = ['cases.ts', 'skipped.ts', 'program.sh'];

test('results open whole, and a run still writes all that they hold', async () => {
  const old = JSON.parse(stored('results.json'));
  expect(parseJsonResults(stored('results.json'), 'old.json')).toMatchObject(old);

  const cwd = inputs({ 'old.json': stored('results.json') });
  await ktest(['--reporter', 'json=new.json', '--kconfig', 'kconfig', '--kernel-log', 'off', ...FILES], {
    cwd,
  });
  const durationMs = expect.any(Number);
  expect(JSON.parse(read(cwd, 'new.json'))).toMatchObject({
    ...old,
    kernel: expect.any(String),
    durationMs,
    cases: old.cases.map((each) => ({ ...each, durationMs })),
  });
  const { stdout } = await ktest(['diff', '--json', 'old.json', 'new.json'], { cwd });
  expect(JSON.parse(stdout)).toMatchObject({ regression: false, unchanged: 7, stillFailing: [{}] });
});

test.each([
  ['list', FILES],
  ['diff', ['old.tap', 'new.tap']],
])('%s --json still writes all that it wrote', async (command, files) => {
  const { stdout } = await ktest([command, '--json', ...files], { cwd: inputs() });
  expect(JSON.parse(stdout)).toMatchObject(JSON.parse(stored(`${command}.json`)));
});

test('bindings load, lay their structs out as before, and type-check', async () => {
  const files = {
    'widget.ts': stored('bindings.ts'),
    't.ts': `import { log, test } from 'ktest'; import { bytesOf } from 'ktest/sys'; import * as w from './widget';
      test('t', () => {
        const widget = new w.widget({ ready: 1, level: 5, name: 'ab', ranges: [{ low: -1, high: 2 }], cookie: w.WIDGET_ALL, data: [7] });
        widget.ranges[1] = new w.widget_range({ high: 3 });
        log(bytesOf(widget).toString('hex'), widget.pointer, w.WIDGET_PORTS, w.WIDGET_READ(8).toString(16), w.WIDGET_NAME);
      });`,
  };
  const { cases } = await results(['t.ts'], { cwd: scratch(files) });
  const bytes = ['0b61620000000000', 'ffff020000000300', 'ffffffffffffffff', '07000000'].join('');
  expect(cases[0].log).toBe(
    `t.ts:5:t:${bytes} 18446744073709551615n ${process.arch === 'arm64' ? 2 : 1} 80087702 widget\n`,
  );
  expect(await typeErrors(files)).toBe('');
});

test('a device reference is still written, and still finds a lost device', async () => {
  const { devices, check, remove } = machine(
    {
      ...device('bus/nvmem/devices/nvmem0', { uevent: 'DEVTYPE=nvmem\n' }),
      ...device('class/rtc/rtc0', { name: 'rtc_cmos\n', uevent: 'MAJOR=252\nMINOR=0\n' }),
    },
    { 'old.yaml': stored('devices.yaml') },
  );
  expect((await devices('--generate-reference', '--reference', '-')).stdout).toBe(stored('devices.yaml'));
  remove('class/rtc/rtc0');
  const { statuses, byName } = await check('--reference', 'old.yaml');
  expect(statuses).toEqual({ 'bus.nvmem': 'pass', 'class.rtc': 'fail' });
  expect(byName['class.rtc'].log).toContain('rtc_cmos');
});

test('an installed folder is replaced by one with the same names and lists', async () => {
  const manifest = JSON.parse(stored('installed/ktest-install.json'));
  const cwd = inputs({ 'suite/ktest-install.json': JSON.stringify(manifest), 'suite/notes.txt': 'mine' });
  const suite = join(cwd, 'suite');
  for (const name of manifest.entries) {
    const isFolder = ['files', 'runtime'].includes(name);
    if (isFolder) mkdirSync(join(suite, name));
    writeFileSync(join(suite, name, isFolder ? 'stale' : ''), 'stale');
  }
  expect(await ktest(['install', 'suite', 'cases.ts', 'program.sh'], { cwd })).toMatchObject({ code: 0 });
  expect(JSON.parse(read(suite, 'ktest-install.json'))).toMatchObject({
    ...manifest,
    ktest: expect.any(String),
    entries: expect.arrayContaining(manifest.entries),
  });
  expect(readdirSync(suite)).toEqual(expect.arrayContaining([...manifest.entries, 'notes.txt']));
  expect(existsSync(join(suite, 'files/stale'))).toBe(false);
  for (const name of ['kselftest-list.txt', 'settings', 'config'])
    expect(read(suite, name)).toBe(stored(`installed/${name}`));
});

test('every exported value and type is still there', async () => {
  const sections = [...read(__dirname, 'version-1/exports.txt').matchAll(/^\[(\S+) (\w+)\]\n([^[]*)/gm)].map(
    ([, from, kind, names]) => ({ from, kind, names: names.trim().split(/\s+/) }),
  );
  const values = sections.filter(({ kind }) => kind === 'values');
  expect(values.map(({ from }) => from)).toEqual(['ktest', 'ktest/sys', 'ktest/ksft', 'ktest/devices']);
  const reexports = ({ from, kind, names }) =>
    `export ${kind === 'types' ? 'type ' : ''}{ ${names} } from '${from}';`;
  const files = Object.fromEntries(sections.map((section, index) => [`${index}.ts`, reexports(section)]));
  expect(await typeErrors(files)).toBe('');

  // Both by ktest's loader and by Node's, which has to guess the names from the text.
  const cwd = scratch({
    ...Object.fromEntries(values.map((section, index) => [`${index}.mjs`, reexports(section)])),
    'all.mjs': values.map((_, index) => `import './${index}.mjs';`).join('\n'),
    't.mjs': "import './all.mjs'; import { test } from 'ktest'; test('t', () => {});",
    'node_modules/.keep': '',
  });
  symlinkSync(root, join(cwd, 'node_modules/ktest'));
  expect((await results(['t.mjs'], { cwd })).cases).toMatchObject([{ status: 'pass', reason: '' }]);
  expect(await run(process.execPath, ['all.mjs'], { cwd })).toMatchObject({ code: 0, stderr: '' });
});

test('every flag is still taken', () => {
  const lines = read(__dirname, 'version-1/command-lines.txt').trim().split('\n');
  const commands = new Set(lines.map((line) => line.split(' ')[0]));
  for (const line of [...lines, ...[...commands].flatMap((name) => [`${name} -h`, `${name} --help`])]) {
    const [command, ...args] = line.split(' ');
    const { paths } = parseCommandLine(command, args, false);
    // A flag that no longer took its value would leave that as a file.
    expect(paths.join(' '), line).toMatch(/^(?:suite )?(?:a\.\w+|old new|-|)$/);
  }
});
