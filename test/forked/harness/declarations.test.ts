import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { root, run, scratch } from '../../support/cli';
import { results, source } from '../../support/results';

const f = "const f = fixture('f'); variant(f, 'v', 1); testF(f, 't', () => {});";

/** The mistake is on the last line of each. */
const mistakes = [
  ["test('a', () => {});\ntest('a', () => {});", "duplicate test name 'a'"],
  [`${f}\nfixture('f');`, "duplicate fixture name 'f'"],
  ["fixture('global');", "duplicate fixture name 'global'"],
  [`${f}\nvariant(f, 'v', 2);`, "duplicate variant name 'v'"],
  [`${f}\ntestF(fixture('f.v'), 't', () => {});`, "duplicate case name 'f.v.t'"],
  ["test('', () => {});", "a test's name must be a non-empty string, not ''"],
  ["fixture(' ');", "a fixture's name must be a non-empty string"],
  [`${f}\nvariant(f, '', 1);`, "a variant's name must be a non-empty string"],
  [`${f}\nxfail(f, 'w', 't', 'why');`, 'xfail names no case: f.w.t'],
  [`${f}\nxfail(f, 'v', 'u', 'why');`, 'xfail names no case: f.v.u'],
  ["test('a');", "a test's body must be a function"],
  ["test('a', function* () {});", 'not a generator'],
  ["testF('f', 'a', () => {});", 'takes the result of fixture()'],
  ["test('a', { timout: 1 }, () => {});", "unknown key 'timout' in options"],
  ["fixture('f', { tearDown() {} });", "unknown key 'tearDown'"],
  ["test('a', { timeout: 0 }, () => {});", 'timeout must be a number of seconds above 0, not 0'],
  ["test('a', { signal: 'SEGV' }, () => {});", "signal must be a signal's name or number, not 'SEGV'"],
  ["test('a', { requires: { cap: [] } }, () => {});", "unknown key 'cap' in requires"],
  ["test('a', { requires: { caps: ['CAP_SYSADMIN'] } }, () => {});", 'caps must be a list of capabilities'],
  ["test('a', { requires: { kernel: '6.x' } }, () => {});", 'kernel must be a range'],
  ["test('a', { requires: { files: '/dev/null' } }, () => {});", 'files must be a list'],
  ["test('a', { requires: { memory: 'lots' } }, () => {});", 'memory must be bytes'],
  ["test('a', { attributes: { speed: 'fast' } }, () => {});", 'very_slow, slow, normal'],
  ["test('a', { namespaces: ['network'] }, () => {});", 'namespaces must be a list of user'],
  ["test('a', { sysctl: { '/etc/passwd': 1 } }, () => {});", 'under /proc or /sys'],
];

test('a mistake in a declaration is a load error with its file and line', async () => {
  const files = Object.fromEntries(mistakes.map(([body], index) => [`${index}.ts`, source(body)]));
  const { cases } = await results(Object.keys(files), { cwd: scratch(files) });
  expect(cases.map(({ status, reason }) => [status, reason.split(' ')[0], reason])).toEqual(
    mistakes.map(([body, message], index) => [
      'error',
      `${index}.ts:${body.split('\n').length + 1}:`,
      expect.stringContaining(message),
    ]),
  );
});

test('self and variant types are inferred, and wrong ones are refused', async () => {
  const cwd = scratch({
    'tsconfig.json': JSON.stringify({
      compilerOptions: {
        strict: true,
        noEmit: true,
        module: 'preserve',
        target: 'es2022',
        types: ['node'],
        typeRoots: [join(root, 'node_modules/@types')],
      },
    }),
    'node_modules/.keep': '',
    't.ts': `import { ASSERT_TRUE, EXPECT_LT, fixture, skip, testF, variant } from 'ktest';
      const f = fixture('f', {
        async setup(v: { size: number; make?: () => string }) { return { fd: v.size }; },
        teardown(self, v) { self.fd.toFixed(v.size); },
      });
      variant(f, 'ok', { size: 1, make: () => '' });
      // @ts-expect-error
      variant(f, 'wrong', { size: '1' });
      // @ts-expect-error
      variant(f, 'missing', {});
      // @ts-expect-error
      variant(f, 'extra', { size: 1, sise: 2 });
      testF(f, 't', (self, v) => {
        // @ts-expect-error
        self.other;
        // @ts-expect-error
        v.make();
        ASSERT_TRUE(v.make);
        v.make().trim();
        // @ts-expect-error
        EXPECT_LT('1', self.fd);
        const maybe = v.size ? 'text' : undefined;
        if (!maybe) skip('absent');
        maybe.trim();
      });`,
  });
  symlinkSync(root, join(cwd, 'node_modules/ktest'));
  expect(await run(join(root, 'node_modules/.bin/tsc'), [], { cwd })).toMatchObject({ code: 0, stdout: '' });
});
