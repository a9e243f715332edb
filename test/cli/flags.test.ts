import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { expect, test } from 'vitest';
import { ktest, root, run, scratch } from '../support/cli';
import { results, source } from '../support/results';
import { needs } from '../support/tools';

const { referencePage } = createRequire(__filename)('../../dist/cli/help');
const ONE = source("test('pipes', () => {});");

test("the manual's page of flags is up to date (npm run format)", () => {
  expect(readFileSync(`${root}/docs/reference/flags.md`, 'utf8')).toBe(referencePage());
});

test('ktest help is --help, and ktest run is a run', async () => {
  expect(await ktest(['help'])).toEqual(await ktest(['--help']));
  expect((await ktest(['help', 'parse'])).stdout).toMatch(/^Usage: ktest parse .*ptest/s);
  const { stdout, code } = await ktest(['run', 't.ts'], { cwd: scratch({ 't.ts': ONE }) });
  expect([stdout, code]).toEqual([expect.stringContaining('\nok 1 global.pipes\n'), 0]);
});

test('a newer command yields to tests of its name, and to nothing else', async () => {
  const cwd = scratch({ 'run/t.ts': ONE, help: '#!/bin/sh\n', 'completion/notes.txt': '', 'list/t.ts': ONE });
  expect((await ktest(['run'], { cwd })).stdout).toContain('\nok 1 global.pipes\n');
  expect((await ktest(['help'], { cwd })).stdout).toContain('\nok 1 help\n');
  expect((await ktest(['completion', 'bash'], { cwd })).stdout).toContain('complete ');
  expect((await ktest(['list', 'run'], { cwd })).stdout).toBe('global.pipes\n');
});

test.each([
  ['pasre x.log', "there is no command or file 'pasre'; did you mean 'ktest parse'?"],
  ['help dif', "there is no command 'dif'; did you mean 'diff'?"],
  ['t.ts --wacth', "unknown option --wacth; did you mean '--watch'?"],
  ['diff --jsno', "unknown option --jsno; did you mean '--json'?"],
  ['t.ts --nothing-like-it', 'unknown option --nothing-like-it (see --help)'],
  ['t.ts -t pipse', "no case matches -t pipse; did you mean 'pipes'?"],
  ['t.ts -r pipes', "no case matches -r pipes; did you mean 'global.pipes'?"],
  ['t.ts --bail=no', '--bail takes no value'],
  ['t.ts -t --bail', "-t needs a value: NAME; if that is '--bail', write -t--bail"],
  ['completion csh', "completion takes bash, zsh or fish, not 'csh'"],
])('ktest %s', async (args, message) => {
  const refused = await ktest(args.split(' '), { cwd: scratch({ 't.ts': ONE }) });
  expect(refused).toMatchObject({ stdout: '', stderr: `ktest: ${message}\n`, code: 1 });
});

test('a misspelt import is named with its line', async () => {
  const cwd = scratch({
    'name.ts': "import {\n  test,\n  EXPECT_QE,\n} from 'ktest';\ntest('t', () => EXPECT_QE(1, 1));",
    'own.ts': source("import { anwser } from './helper'; log(anwser);"),
    'file.ts': source("\nimport './helpre';"),
    'entry.ts': source("import 'ktest/syss';"),
    'helper.ts': 'export const answer = 42;',
  });
  const { cases } = await results(['name.ts', 'own.ts', 'file.ts', 'entry.ts'], { cwd });
  expect(
    cases.map(({ reason }) => /^(\S+) .*did you mean (.*)\?$/.exec(reason)?.slice(1).join(' ') ?? reason),
  ).toEqual([
    "name.ts:3: 'EXPECT_EQ'",
    "own.ts:2: 'answer'",
    "file.ts:3: './helper'",
    "entry.ts:2: 'ktest/sys'",
  ]);
});

test.each([
  ['list --watch', '--watch has no effect with ktest list'],
  ['-l --reporter json', '--reporter has no effect with --list'],
  ['--no-fork --retries 2', '--retries has no effect with --no-fork'],
])('ktest %s warns and goes on', async (args, message) => {
  const { stdout, stderr, code } = await ktest([...args.split(' '), 't.ts'], {
    cwd: scratch({ 't.ts': ONE }),
  });
  expect([stdout, stderr, code]).toEqual([expect.stringContaining('pipes'), `# ktest: ${message}\n`, 0]);
});

/** Each prints what the script in `$0` offers for the last word of a line. */
const COMPLETERS = {
  bash: (line) =>
    `. ./script; COMP_WORDS=(${line}); COMP_CWORD=$((\${#COMP_WORDS[@]} - 1))
    _ktest ktest "\${COMP_WORDS[-1]}" "\${COMP_WORDS[-2]}"; printf '%s\\n' "\${COMPREPLY[@]}"`,
  // zsh's own two functions work only at a prompt.
  zsh: (line) =>
    `compdef() {}; compadd() { print -l -- \${(M)@:#$current*} }; _files() { print -l -- $current*(N) }
    . ./script; words=(${line}); CURRENT=$#words; _ktest`,
  fish: (line) => `source script; complete -C '${line}'`,
};

test.for(Object.keys(COMPLETERS))(
  '%s completes commands, flags, values and files',
  async (shell, context) => {
    needs(context, shell);
    const cwd = scratch({ script: (await ktest(['completion', shell])).stdout, 'pipes.ts': '' });
    const offers = async (line) =>
      (await run(shell, ['-c', COMPLETERS[shell](line)], { cwd })).stdout.match(/^\S+/gm);
    expect(await offers('ktest bindg')).toEqual(['bindgen']);
    expect(await offers('ktest --wat')).toEqual(['--watch']);
    expect(await offers('ktest diff --allow')).toEqual(['--allow-gone']);
    expect(await offers('ktest --reporter jun')).toEqual(['junit']);
    expect(await offers('ktest --bail pip')).toEqual(['pipes.ts']);
  },
);
