// What kernel labs' logs hold beyond plain TAP.

import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { LogParser } from '../../../src/report/parse';
import { parse, text, verdicts } from './support';

const PROGRAM = 'TAP version 13|1..1|# selftests: d: p';
const within = (lines, end = 'ok') => text(`${PROGRAM}|${lines}|${end} 1 selftests: d: p`);
const inProgram = (...results) => results.map((each) => each.replace(' ', ' selftests: d: p: '));

describe('results out of place', () => {
  test.each([
    [
      "netdev's stamps",
      '# 0.10 [+0.10] 1..2|# 0.20 [+0.10] ok 1 a|# 12.30 [+0.10] not ok 2 b',
      ['pass a', 'fail b'],
    ],
    ['a glued failure', '# ok 1 a|# working...not ok 2 b|# ok 3 c', ['pass a', 'fail b', 'pass c']],
    ['glued passes', '# 1..3|# xok 1 a|# waiting... ok 2 b|# doneok 3 c', ['pass a', 'pass b', 'pass c']],
    ['two on a line', '# 1..2|# ok 1 anot ok 2 b', ['pass anot ok 2 b', 'fail b']],
    ['prose', '# 1..2|# ok 1 a|# took 2 seconds|# all ok 2 times', ['pass a', 'missing case 2']],
    ['prose before the real one', '# 1..1|# state=ok 1 time|# not ok 1 a', ['fail a']],
    ['a failure that fits nowhere', '# ok 1 a|# x: not ok 7 b', ['pass a', 'error unplaced failure']],
    ['one with no number', '# ok 1 a|# not ok - b', ['pass a', 'error unplaced failure']],
    ['a skip that fits nowhere', '# ok 1 a|# x: not ok 7 b # SKIP', ['pass a']],
    ["the harness's log", '# # a.c:7:a:saw not ok 1 x|# ok 1 a', ['pass a']],
  ])('%s', (_, lines, expected) => expect(verdicts(within(lines))).toEqual(inProgram(...expected)));

  test("a program's own result, glued to its last words", () => {
    const log =
      'TAP version 13|1..2|# selftests: d: p|# Doneok 1 selftests: d: p|# selftests: d: q|ok 2 selftests: d: q';
    expect(verdicts(text(log))).toEqual(['pass selftests: d: p', 'pass selftests: d: q']);
  });

  test('quoted text stays text', () => {
    expect(verdicts(text(['1..1', '# | not ok 1 a', '# | x not ok 5 b', 'ok 1 a']))).toEqual(['pass a']);
  });

  const PREFIXES = [
    () => '',
    () => '[    1.000000] ',
    () => '2026-03-03T10:00:01 ',
    () => 'guest-1 | ',
    (level) => `03-03 10:00:01.123   812   812 ${level} kselftest: `,
    (level) => `${level}/kselftest(  812): `,
    (level) => `board ${level} > `,
    (level) => `${level}${level}x: `,
  ];
  const inLava = (line) => `- {"dt": "2026", "lvl": "target", "msg": ${JSON.stringify(line)}}`;

  test('no failure put into a passing log leaves it passing', () => {
    const shape = fc.record({
      sizes: fc.array(fc.nat(3), { minLength: 1, maxLength: 3 }),
      planned: fc.boolean(),
      stamp: fc.constantFrom('', '0.10 [+0.10] '),
      prefix: fc.constantFrom(...PREFIXES),
      wrap: fc.constantFrom(String, String, inLava),
      chosen: fc.nat(),
      glue: fc.constantFrom('', '', 'working...', 'done ', 'x', 'look'),
      cut: fc.option(fc.nat()),
      noise: fc.array(
        fc.tuple(fc.nat(), fc.constantFrom('[    2.000000] eth0: up', 'make: done', '# took 2 s', 'PASS: x')),
      ),
    });
    const property = fc.property(
      shape,
      ({ sizes, planned, stamp, prefix, wrap, chosen, glue, cut, noise }) => {
        const lines = ['TAP version 13', `1..${sizes.length}`];
        sizes.forEach((size, at) => {
          const inner = Array.from({ length: size }, (_, number) => `ok ${number + 1} t${number}`);
          const output = [...(planned && size ? [`1..${size}`] : []), ...inner].map(
            (line) => `# ${stamp}${line}`,
          );
          lines.push(`# selftests: d: p${at}`, ...output, `ok ${at + 1} selftests: d: p${at}`);
        });
        const places = lines.flatMap((line, at) => (/ok \d/.test(line) ? at : []));
        const place = places[chosen % places.length];
        function render(fails) {
          const shown = lines.map((line, at) => {
            if (!fails || at !== place) return prefix('I') + line;
            const failed = line.replace('ok ', `${glue}not ok `);
            const split = cut % failed.length;
            const isSplit = cut !== null && wrap === String && prefix === PREFIXES[0];
            return (
              prefix('E') +
              (isSplit
                ? `${failed.slice(0, split)}[    3.000000] eth0: down\n${failed.slice(split)}`
                : failed)
            );
          });
          for (const [at, line] of noise) shown.splice(2 + (at % (lines.length - 1)), 0, line);
          return text(shown.map(wrap));
        }
        expect(parse(render(false)).passes, render(false)).toBe(true);
        expect(parse(render(true)).passes, render(true)).toBe(false);
      },
    );
    fc.assert(property, { seed: 15, numRuns: 3000 });
  });

  test.each(PREFIXES.slice(4, 7))('a level in the prefix may change: %#', (prefix) => {
    const log = [
      `${prefix('I')}TAP version 13`,
      `${prefix('I')}1..2`,
      `${prefix('E')}not ok 1 a`,
      `${prefix('W')}ok 2 b`,
    ];
    expect(verdicts(text(log))).toEqual(['fail a', 'pass b']);
  });
});

describe("a failure's text", () => {
  const logs = (log) => parse(log).cases.map((each) => each.log);

  test.each([
    [
      'follows it in bats',
      text('1..3|ok 1 a|not ok 2 b|# (in test file x)|#   was 125|ok 3 c'),
      ['', '(in test file x)\n  was 125', ''],
    ],
    [
      'follows it in tc-testing',
      within('# setup|# 1..3|# not ok 1 a|# \twhy a|# not ok 2 b|# why b|# ok 3 c'),
      ['setup\n\twhy a', 'why b', ''],
    ],
    [
      'precedes it under a version line',
      text('TAP version 13|1..2|not ok 1 a|# why b|not ok 2 b'),
      ['', 'why b'],
    ],
    [
      'precedes it once one has',
      text('1..3|# why a|not ok 1 a|not ok 2 b|# why c|not ok 3 c'),
      ['why a', '', 'why c'],
    ],
    ['is no kernel message', text('1..2|not ok 1 a|[    1.000000] eth0: up|ok 2 b'), ['', 'eth0: up']],
  ])('%s', (_, log, expected) => expect(logs(log)).toEqual(expected));
});

describe('kernel reports', () => {
  const WARNING = 'WARNING: CPU: 0 PID: 1 at a.c:1 f+0x1/0x2';
  const suite = (name, report, test = 'a') =>
    text(`KTAP version 1|1..1|    # Subtest: ${name}|    1..1|${report}|    ok 1 ${test}|ok 1 ${name}`);

  test.each([
    'BUG kmalloc-64 (Not tainted): Poison overwritten',
    'BUG: Dentry 0 still in use (1)',
    '[ BUG: Invalid wait context ]',
  ])('%s is a crash', (line) =>
    expect(verdicts(suite('s', line))).toEqual(['pass s.a', 'error s.a (kernel crash)']),
  );

  test('only its suite excuses a case', () => {
    expect(parse(suite('demo', 'BUG: KASAN: oob', 'copy_without_kasan')).passes).toBe(false);
    expect(parse(suite('not_kasan', 'BUG: KASAN: oob')).passes).toBe(false);
    expect(parse(suite('kasan', 'BUG: KASAN: oob')).passes).toBe(true);
    expect(
      parse(text('1..1|# selftests: lkdtm: BUG.sh|kernel BUG at a.c:1!|ok 1 selftests: lkdtm: BUG.sh'))
        .passes,
    ).toBe(true);
  });

  test.each([
    WARNING,
    'UBSAN: shift-out-of-bounds in a.c:1:2',
    'rcu: INFO: rcu_sched self-detected stall on CPU',
    'INFO: task a:1 blocked for more than 120 seconds.',
  ])('%s is a warning on its case', (line) =>
    expect(parse(suite('s', line)).cases).toMatchObject([{ status: 'pass', warnings: [line] }]),
  );

  test.each([
    [`1..1|${WARNING}|ok 1 a`, { pass: 0, fail: 1, error: 0 }],
    [`1..1|ok 1 a|${WARNING}`, { pass: 1, fail: 0, error: 1 }],
    [`${WARNING}|1..1|ok 1 a`, { pass: 1, fail: 0, error: 0 }],
  ])('under strict, %s', (log, totals) => {
    const parser = new LogParser({ strict: true });
    parser.write(text(log));
    expect(parser.end().totals).toMatchObject(totals);
  });
});

describe('other formats', () => {
  const [BEGIN, END] = ['BEGIN: /usr/lib/z/ptest', 'END: /usr/lib/z/ptest'];
  const tagged = (lines, how) =>
    `<<<test_start>>>|tag=r1 stime=1|${lines}|duration=0 termination_type=${how} corefile=no`;
  const lava = (level, message) => `- {"dt": "2026", "lvl": "${level}", "msg": ${message}}`;
  const recorded = (definition, name, result) =>
    lava('results', `{"definition": "${definition}", "case": "${name}", "result": "${result}"}`);

  test.each([
    ['ptest', `START: ptest-runner|${BEGIN}|PASS: a|FAIL: b|SKIP: c|${END}`, 'pass z.a|fail z.b|skip z.c'],
    ['a ptest that exits badly', `${BEGIN}|PASS: a|ERROR: Exit status is 1|${END}`, 'pass z.a|error z'],
    ['a ptest that is cut short', `${BEGIN}|PASS: a`, 'pass z.a|missing z'],
    ["ptest's lines alone", 'PASS: a|FAIL: b', 'pass a|fail b'],
    ['ptest around TAP', `${BEGIN}|1..1|not ok 1 t|PASS: a|${END}`, 'fail t|pass z.a'],
    ['ptest after TAP', '1..1|ok 1 t|FAIL: a', 'pass t|fail a'],
    ["a selftest's prose", `${PROGRAM}|# FAIL: as it should|ok 1 selftests: d: p`, 'pass selftests: d: p'],
    [
      'LTP',
      'r.c:9: TINFO: x|r.c:10: TPASS: x|r.c:11: TFAIL: y|r.c:12: TBROK: z|old01    1  TCONF  :  no',
      'pass r.c:10|fail r.c:11|error r.c:12|skip old01 1',
    ],
    ['LTP under runltp', tagged('r.c:1: TPASS: x', 'exited termination_id=0'), 'pass r1.r.c:1'],
    [
      'an LTP test that is killed',
      tagged('r.c:1: TPASS: x', 'signaled termination_id=9'),
      'pass r1.r.c:1|error r1',
    ],
    ["LTP's summary", 'r.c:1: TPASS: x|Summary:|passed   1|failed   2', 'pass r.c:1|error totals'],
    [
      'kirk',
      'Starting suite: s|a01: pass  (1m 2s)|b01: fail  (0.1s)|c01: broken  (0.1s)|Execution time: 1m',
      'pass s.a01|fail s.b01|error s.c01',
    ],
    ['kirk cut short', 'Starting suite: s|a01: pass  (1.0s)|b01: ', 'pass s.a01|missing s'],
    [
      'test_progs',
      '#1/1     a/x:OK|#1/2     a/y:FAIL|#1       a:FAIL|#2       b:SKIP|All error logs:|#1/2     a/y:FAIL|#1       a:FAIL|Summary: 0/1 PASSED, 1 SKIPPED, 1 FAILED',
      'pass a.x|fail a.y|skip b',
    ],
    ["test_progs' summary", '#1 a:OK|Summary: 1/0 PASSED, 0 SKIPPED, 3 FAILED', 'pass a|error totals'],
    [
      'test_progs as a selftest',
      `${PROGRAM}|# #1/1 x:OK|# #1 a:OK|# #2 b:FAIL|ok 1 selftests: d: p`,
      inProgram('pass a: x', 'fail b').join('|'),
    ],
    ['a crash among them', 'PASS: a|Oops: 0002 [#1]|PASS: b', 'pass a|pass b|error b (kernel crash)'],
    [
      'LAVA',
      [
        lava('info', '"not ok 9 x"'),
        lava('target', '"1..2"'),
        lava('target', String.raw`"\e[1mok 1 a"`),
        "- {dt: '1', lvl: target, msg: not ok 2 b}",
        recorded('0_t', 'b', 'fail'),
      ].join('|'),
      'pass a|fail b',
    ],
    [
      "LAVA's results alone",
      `${recorded('0_t', 'a', 'pass')}|<LAVA_SIGNAL_TESTCASE TEST_CASE_ID=b RESULT=fail>`,
      'pass a|fail b',
    ],
    [
      'a LAVA job that fails',
      [lava('target', '"ok 1 a"'), recorded('0_t', 'b', 'fail'), recorded('lava', 'job', 'fail')].join('|'),
      'pass a|fail b|error LAVA job',
    ],
  ])('%s', (_, log, expected) => expect(verdicts(text(log))).toEqual(expected.split('|')));
});
