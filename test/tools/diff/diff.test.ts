import { describe, expect, test } from 'vitest';
import { text } from '../../report/parse/support';
import { ktest, scratch } from '../../support/cli';

const tap = (lines) => {
  const results = lines.split('|').map((line, at) => line.replace(/^(not )?ok/, `$& ${at + 1}`));
  return text(['TAP version 13', `1..${results.length}`, ...results]);
};
const json = (cases) => JSON.stringify({ version: 1, cases });
const diff = (before, after, ...flags) =>
  ktest(['diff', ...flags, 'old', 'new'], { cwd: scratch({ old: before, new: after }) });

/** The exit code, and the full names under each kind of change that has any. */
async function changes(before, after, ...flags) {
  const { code, stdout } = await diff(before, after, '--json', ...flags);
  const lists = Object.entries(JSON.parse(stdout)).filter(
    ([kind, list]) => kind !== 'warnings' && list.length,
  );
  return { code, ...Object.fromEntries(lists.map(([kind, list]) => [kind, list.map((c) => c.fullName)])) };
}

test('lists each kind of change', async () => {
  const before = tap('ok same|ok breaks|not ok mends|ok skips|ok goes|not ok stays');
  const after = tap('ok same|not ok breaks # exit=1|ok mends|ok skips # SKIP no tls|not ok stays|ok comes');
  expect(await diff(before, after)).toMatchObject({
    code: 1,
    stdout: text([
      ...['New failures (1):', '  breaks  (pass -> fail): exit=1', ''],
      ...['Gone (1):', '  goes  (pass -> absent)', ''],
      ...['Newly skipped (1):', '  skips  (pass -> skip): no tls', ''],
      ...['Fixed (1):', '  mends  (fail -> pass)', ''],
      ...['Added (1):', '  comes  (absent -> pass)', ''],
      ...['Still failing (1):', '  stays  (fail -> fail)', ''],
      'REGRESSION: 1 new failure, 1 gone, 1 newly skipped, 1 fixed, 1 added, 1 still failing, 1 unchanged',
    ]),
  });
});

test.each([
  ['ok a|not ok b', 'ok a|not ok b', [], { code: 0, stillFailing: ['b'] }],
  ['ok a', 'ok a|not ok b', [], { code: 1, newFailures: ['b'] }],
  ['ok a # SKIP', 'not ok a', [], { code: 1, newFailures: ['a'] }],
  ['ok a # XFAIL', 'not ok a', [], { code: 1, newFailures: ['a'] }],
  ['ok a', 'ok a # XFAIL', [], { code: 1, newFailures: ['a'] }],
  ['ok a # XFAIL', 'ok a # XPASS', [], { code: 0, fixed: ['a'] }],
  ['not ok a', 'ok a # SKIP', [], { code: 0, newlySkipped: ['a'] }],
  ['ok a', 'ok a # SKIP', ['--fail-on-skip'], { code: 1, newlySkipped: ['a'] }],
  ['ok a|ok b', 'ok a', [], { code: 1, gone: ['b'] }],
  ['ok a|ok b', 'ok a', ['--allow-gone'], { code: 0, gone: ['b'] }],
  ['ok a|not ok b # ERROR x', 'ok a', [], { code: 1, gone: ['b'] }],
  ['ok a|not ok b', 'not ok b|ok a', [], { code: 0, stillFailing: ['b'] }],
  ['ok a|not ok a', 'not ok a|ok a', [], { code: 1, newFailures: ['a'], fixed: ['a'] }],
  ['not ok a', 'ok a|not ok a', [], { code: 0, added: ['a'], stillFailing: ['a'] }],
  ['not ok a', 'not ok a|not ok a', [], { code: 1, newFailures: ['a'], stillFailing: ['a'] }],
  [
    'not ok x.ts:a|ok y.ts:a',
    'not ok y.ts:a|ok x.ts:a',
    [],
    { code: 1, newFailures: ['y.ts:a'], fixed: ['x.ts:a'] },
  ],
  ['not ok x.ts # ERROR no', 'ok x.ts:a', [], { code: 0, fixed: ['x.ts'], added: ['x.ts:a'] }],
  ['ok x.ts:a', 'ok x.ts # SKIP no', [], { code: 0, newlySkipped: ['x.ts:a'] }],
])('%s, then %s %j', async (before, after, flags, expected) => {
  expect(await changes(tap(before), tap(after), ...flags)).toEqual(expected);
});

test.each([[['a.ts']], [['a.ts', 'dir/b.ts']]])(
  'JSON, TAP and KTAP of a run of %j are the same',
  async (files) => {
    const names = ['global.bug #1', 'f.two\nlines ', 'f.50%23'];
    const written = ['global.bug %231', 'f.two lines ', 'f.50%23'];
    const full = (file, name) => (files.length > 1 ? `${file}:${name}` : name);
    const subtest = (file, at) => [
      ...['  KTAP version 1', `  # Subtest: ${file}`, '  1..3'],
      ...written.map((name, number) => `  ok ${number + 1} ${name}`),
      `ok ${at + 1} ${file}`,
    ];
    const cases = files.flatMap((file) => names.map((name) => ({ name, file, status: 'pass' })));
    const forms = [
      json(cases.map((each) => ({ ...each, fullName: full(each.file, each.name) }))),
      Buffer.from(`\ufeff${json(cases)}`, 'utf16le'),
      tap(files.flatMap((file) => written.map((name) => `ok ${full(file, name)}`)).join('|')),
      text(['KTAP version 1', `1..${files.length}`, ...files.flatMap(subtest)]),
    ];
    for (const [at, before] of forms.entries()) {
      for (const after of forms.slice(at + 1)) {
        expect(await diff(before, after)).toMatchObject({
          code: 0,
          stdout: `No regression: ${cases.length} unchanged\n`,
        });
      }
    }
  },
);

describe('a run that is cut short or empty is never clean', () => {
  const whole = tap('ok a|ok b');
  const cut = text('1..2|ok 1 a');

  test.each([
    ['cut', whole, cut],
    ['cut as the old one was', cut, cut],
    ['cut by a panic as the old one was', ...Array(2).fill(text('ok 1 a|Kernel panic - not syncing: x'))],
    ['only errors', ...Array(2).fill(json([{ name: 'log', status: 'error' }]))],
  ])('%s', async (_, before, after) => {
    const { code, stdout } = await diff(before, after, '--allow-gone');
    expect({ code, stdout }).toEqual({ code: 1, stdout: expect.stringContaining('REGRESSION') });
  });

  test.each([
    [whole, '', 'new: no results found'],
    ['', whole, 'old: no results found'],
    [whole, '1..0\n', 'new: no tests run'],
    [json([]), json([]), 'old: no tests run'],
    [whole, json([{ name: 'a', status: 'pass' }]).slice(0, -2), 'new is not valid JSON'],
  ])('refuses %j against %j', async (before, after, message) => {
    expect(await diff(before, after)).toMatchObject({
      code: 1,
      stdout: '',
      stderr: expect.stringContaining(message),
    });
  });

  test('an old run that was cut short is pointed out', async () => {
    expect((await diff(cut, whole)).stdout).toContain('The old run was cut short');
  });
});

test('reads one side from standard input, and shows control characters as text', async () => {
  const cwd = scratch({ old: tap('ok a') });
  const input = json([{ name: 'a', status: 'fail', reason: '\x1b[2J' }]);
  expect((await ktest(['diff', 'old', '-'], { cwd, input })).stdout).toContain('a  (pass -> fail): \\x1b[2J');
});

test('wants two runs', async () => {
  expect(await ktest(['diff', 'one'])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('OLD and NEW'),
  });
});
