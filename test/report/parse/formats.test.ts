import { describe, expect, test } from 'vitest';
import { parse, text, verdicts } from './support';

const table = (rows) =>
  test.each(rows)('%s', (_, log, expected) =>
    expect(verdicts(text(log))).toEqual(expected.split('|').filter(Boolean)),
  );

describe('result lines', () => {
  test.each([
    ['ok 1 a', 'pass', 'a', ''],
    ['ok 1 - a', 'pass', 'a', ''],
    ['ok 1', 'pass', 'case 1', ''],
    ['ok 1 a # rc=0', 'pass', 'a', ''],
    ['ok 1 bug #7 and bug#8', 'pass', 'bug #7 and bug#8', ''],
    ['ok 1 a # error handling', 'pass', 'a', ''],
    ['not ok 1 a # exit=2', 'fail', 'a', 'exit=2'],
    ['not ok 1 a \\# SKIP', 'fail', 'a # SKIP', ''],
    ['not ok 1 a %23 SKIP', 'fail', 'a # SKIP', ''],
    ['not ok 1 a # skip_list is corrupt', 'fail', 'a', 'skip_list is corrupt'],
    ['ok 1 a # SKIP no %231', 'skip', 'a', 'no #1'],
    ['not ok 1 a # SKIP', 'skip', 'a', ''],
    ['ok 1 a # skipped: why', 'skip', 'a', 'why'],
    ['ok 1 # XFAIL the name', 'xfail', 'the name', 'the name'],
    ['ok 1 a # XPASS why', 'xpass', 'a', 'why'],
    ['not ok 1 a # TODO why', 'xfail', 'a', 'why'],
    ['ok 1 a # TODO why', 'xpass', 'a', 'why'],
    ['ok 1 a # ERROR why', 'error', 'a', 'why'],
    ['not ok 1 a # TIMEOUT 3 s', 'fail', 'a', '3 s'],
    ['not ok 1 selftests: a: b # TIMEOUT 3 s', 'error', 'selftests: a: b', 'timed out (3 s)'],
  ])('%s', (line, status, name, reason) => {
    expect(parse(`1..1\n${line}\n`).cases).toMatchObject([{ status, name, reason }]);
  });
});

describe('plans', () =>
  table([
    ['late', 'ok 1 a|ok 2 b|1..2', 'pass a|pass b'],
    ['late and short', 'ok 1 a|1..2', 'pass a|missing case 2'],
    ['absent, with gaps', 'TAP version 13|ok 1 a|ok 9 b', 'pass a|pass b'],
    ['twice', '1..1|ok 1 a|1..1', 'pass a'],
    ['between results that are out of order', 'ok 2 b|1..3|ok 1 a|ok 3 c', 'pass b|pass a|pass c'],
    ['with a gap', '1..3|ok 1 a|ok 3 c', 'pass a|pass c|missing case 2'],
    ['overrun', '1..1|ok 1 a|ok 2 b', 'pass a|pass b|error plan'],
    ['not met by a number beyond it', '1..2|ok 1 a|ok 3 c', 'pass a|pass c|missing case 2'],
    ['not met by a number used twice', '1..2|ok 1 a|ok 1 b', 'pass a|pass b|missing case 2'],
    ['counted from 0', '1..2|ok 0 a|ok 1 b', 'pass a|pass b'],
    ['lines repeated by a fork', '1..3|ok 1 a|ok 1 a|ok 2 b|ok 1 a|ok 2 b', 'pass a|pass b|missing case 3'],
    ['a repeat that fails', 'ok 1 a|not ok 1 a', 'pass a|fail a'],
    ['empty', 'KTAP version 1|1..0', ''],
    ['skipped whole', '1..0 # SKIP not root', 'skip all cases'],
    ['results without numbers', '1..2|ok|not ok b', 'pass case 1|fail b'],
    ['some results without numbers', '1..3|ok 1 a|ok|ok - c', 'pass a|pass case 2|pass c'],
    ['prose among numbered results', '1..2|ok 1 a|ok then|ok', 'pass a|missing case 2'],
    ['a stray ok in KTAP', 'KTAP version 1|1..2|ok 1 a|ok', 'pass a|missing case 2'],
    ['a stray ok in a shell', '$ ./check|ok', ''],
    ['a lone ok', 'ok', 'pass case 1|error plan'],
    ['bail-out', '1..2|ok 1 a|Bail out! no disk', 'pass a|missing case 2'],
    ['bail-out with no plan', 'ok 1 a|Bail out!', 'pass a|error bail out'],
    ['totals that count a lost failure', 'ok 1 a|# Totals: pass:1 fail:1 skip:0', 'pass a|error totals'],
  ]));

describe('several streams', () =>
  table([
    ['among shell output', 'TAP version 13|1..1|ok 1 a|+ cd x|TAP version 13|1..1|ok 1 a', 'pass a|pass a'],
    [
      'the first is cut',
      'TAP version 13|1..2|ok 1 a|TAP version 13|1..1|ok 1 b',
      'pass a|missing case 2|pass b',
    ],
    ['the last is only a header', 'TAP version 13|1..1|ok 1 a|TAP version 13', 'pass a|missing case 1'],
    ['with equal plans alone', '1..2|ok 1 a|ok 2 b|1..2|ok 1 a', 'pass a|pass b|pass a|missing case 2'],
    [
      'KUnit after one with no plan',
      'ok 1 a|[    1.000000] KTAP version 1|[    1.000000] ok 1 b',
      'pass a|pass b',
    ],
    ['with late plans', 'ok 1 a|1..1|ok 1 b|ok 2 c|1..2', 'pass a|pass b|pass c'],
    ['with equal late plans', 'ok 1 a|1..1|ok 1 b|1..1', 'pass a|pass b'],
  ]));

describe('KUnit and KTAP', () => {
  const suite = 'KTAP version 1|1..1|    KTAP version 1|    # Subtest: s';
  table([
    ['named in advance', `${suite}|    1..2|    ok 1 a|    not ok 2 b|not ok 1 s`, 'pass s.a|fail s.b'],
    [
      'parameters with no plan',
      `${suite}|    1..1|        KTAP version 1|        # Subtest: p|        ok 1 x|    ok 1 p|ok 1 s`,
      'pass s.p.x',
    ],
    ['named afterwards', '1..1|  1..2|    1..1|    ok 1 a|  ok 1 t|  ok 2 b|ok 1 s', 'pass s.t.a|pass s.b'],
    ['a middle level with no header', '1..1|    ok 1 a|  ok 1 t|ok 1 s', 'pass s.t.a'],
    [
      'old, with tabs',
      '\t# Subtest: s|\t1..1|\tok 1 - a|ok 4 - s|\t# Subtest: t|\t1..1|\tok 1 - b|ok 5 - t',
      'pass s.a|pass t.b',
    ],
    ['an excerpt', '    KTAP version 1|    # Subtest: s|    1..1|    ok 1 a|ok 7 s', 'pass s.a'],
    [
      'an excerpt from inside a suite',
      '    ok 8 a|ok 2 s|    # Subtest: t|    ok 1 b|ok 3 t',
      'pass a|pass t.b',
    ],
    ['indented as a whole', ' KTAP version 1| 1..1|   # Subtest: s|   ok 1 a| ok 1 s', 'pass s.a'],
    ['a parent that fails alone', `${suite}|    1..1|    ok 1 a|not ok 1 s`, 'pass s.a|error s'],
    ['a parent that skips over a failure', `${suite}|    not ok 1 a|ok 1 s # SKIP`, 'fail s.a'],
    ['a parent that never reports', `${suite}|    1..1|    ok 1 a`, 'pass s.a|missing s'],
    ['cut inside a case', `${suite}|    1..2|    # a: starting`, 'missing s.a|missing s.case 2'],
    ['an empty suite', `${suite}|    1..0|ok 1 s`, ''],
    ['an empty suite that fails', `${suite}|    1..0|not ok 1 s`, 'fail s'],
    [
      'a lost parent line',
      '1..2|  KTAP version 1|  # Subtest: s|  ok 1 a|  KTAP version 1|  # Subtest: t|  ok 1 b|ok 2 t',
      'pass s.a|missing s|pass t.b',
    ],
  ]);

  test('attributes and the failed check', () => {
    const body =
      '# module: m|1..1|# a: EXPECTATION FAILED at a.c:3|Expected 1 == 2|# a.speed: slow|not ok 1 a';
    expect(parse(text(`${suite}|${body.replace(/^|\|/g, '$&    ')}|not ok 1 s`)).cases).toMatchObject([
      {
        attributes: { module: 'm', speed: 'slow' },
        reason: 'EXPECTATION FAILED at a.c:3',
        log: 'a: EXPECTATION FAILED at a.c:3\n    Expected 1 == 2',
      },
    ]);
  });

  test('KTAP 2 metadata is inherited, and stays with the case it names', () => {
    const log = text([
      ...['KTAP version 2', '#:ktap_test: main', '#:ktap_arch: arm64', '1..1', '  KTAP version 2'],
      ...[
        '  #:ktap_test: s',
        '  #:ktap_test_file: lib/s.c',
        '  1..3',
        '  #:ktap_test: a',
        '  #:ktap_speed: slow',
      ],
      ...['  # text', '  #:ktap_duration: 1.5s', '  ok 1 a', '  #:my_flag: late', '  ok 2 b'],
      ...['  #:ktap_test: b', '  #:ktap_speed: slow', '  ok 3 c', 'ok 1 s'],
    ]);
    expect(parse(log).cases.map((c) => [c.fullName, c.file, c.durationMs, c.attributes, c.log])).toEqual([
      ['s.a', 'lib/s.c', 1500, { arch: 'arm64', speed: 'slow' }, 'text'],
      ['s.b', 'lib/s.c', undefined, { arch: 'arm64' }, ''],
      ['s.c', 'lib/s.c', undefined, { arch: 'arm64' }, ''],
    ]);
  });
});

describe('kselftest', () => {
  const P = 'selftests: d: p';
  const program = (output, result = `ok 1 ${P}`) => `TAP version 13|1..1|# ${P}|${output}|${result}`;
  table([
    ['no TAP of its own', program('# copy: ok|# ok|# ok then'), `pass ${P}`],
    ['ok over a failure', program('# 1..2|# ok 1 a|# not ok 2 b'), `pass ${P}: a|fail ${P}: b`],
    ['a bad exit after passes', program('# ok 1 a', `not ok 1 ${P} # exit=139`), `pass ${P}: a|error ${P}`],
    [
      'a timeout after a failure',
      program('# not ok 1 a|#', `not ok 1 ${P} # TIMEOUT 45`),
      `fail ${P}: a|error ${P}`,
    ],
    ['skipped whole', program('# 1..0 # SKIP not root'), `skip ${P}`],
    [
      'three levels',
      program('# # 1..1|# # ok 1 a|# ok 1 t|# # [SKIP]|# ok 32 u # SKIP'),
      `pass ${P}: t: a|skip ${P}: u`,
    ],
    ['results with no level between', program('# # ok 1 a'), `pass ${P}: a`],
    [
      'two streams from one program',
      program('# TAP version 13|# 1..2|# ok 1 a|# TAP version 13|# 1..1|# ok 1 b'),
      `pass ${P}: a|missing ${P}: case 2|pass ${P}: b`,
    ],
    ['a bail-out under ok', program('# Bail out! no'), `pass ${P}|error ${P}`],
    [
      'a nested bail-out ends only its program',
      `1..2|# ${P}|# 1..1|# not ok 1 a|# Bail out! 1 failed|not ok 1 ${P}|ok 2 q`,
      `fail ${P}: a|pass q`,
    ],
    ['cut in a program', `1..2|# ${P}|# hello`, `missing ${P}|missing case 2`],
    ['cut after an earlier gap', `1..1|# ${P}|# # 1..1|# ok 1 t`, `missing ${P}: t: case 1|missing ${P}`],
    ['cut in a harness case', '1..2|#  RUN           f.a ...', 'missing f.a|missing case 2'],
    ['an excerpt of one program', '# 1..1|# ok 1 a|# [PASS]', 'pass a'],
    [
      'a KUnit module that a program loads',
      program('[    1.000000] KTAP version 1|[    1.000000] 1..1|[    1.000000] not ok 1 k|# ok 1 a'),
      `fail ${P}: a: k`,
    ],
  ]);

  test('the harness gives its reason in a diagnostic', () => {
    const log =
      '1..1|#  RUN           f.t ...|# a.c:7:t:hi|# t: Test terminated by timeout|#          FAIL  f.t|not ok 1 f.t';
    expect(parse(text(log)).cases).toMatchObject([
      {
        reason: 'Test terminated by timeout',
        timedOut: true,
        log: 'a.c:7:t:hi\nt: Test terminated by timeout',
      },
    ]);
  });
});

describe('TAP 14', () => {
  table([
    [
      'headers one level out',
      'TAP version 14|# Subtest: s|    # Subtest: a|    ok 1 - a|    1..1|ok 1 - s|# Subtest: b|ok 2 - b|1..2',
      'pass s.a|pass b',
    ],
    ['cut after a header', 'TAP version 14|ok 1 - a|# Subtest: b', 'pass a|missing b'],
    ['escapes', 'TAP version 14|1..1|ok 1 - a\\\\b \\# c', 'pass a\\b # c'],
    ['YAML that never ends', '1..2|ok 1 a|  ---|  x: 1|not ok 2 b', 'pass a|fail b'],
  ]);

  test('a YAML block belongs to the case above it, and holds no results', () => {
    const block = ['---', 'duration_ms: 2.5', "message: 'bad'", 'out: |', '  not ok 9', '  1..9', '...'];
    const log = text(['1..2', 'not ok 1 a', ...block.map((line) => `  ${line}`), 'ok 2 b # time=3ms']);
    expect(parse(log).cases).toMatchObject([
      { name: 'a', reason: 'bad', durationMs: 2.5, log: "message: 'bad'\nout: |\n  not ok 9\n  1..9" },
      { name: 'b', status: 'pass', durationMs: 3, log: '' },
    ]);
  });
});

test.each(['', '  ', '# ', '# # '])('quoted lines behind %j are only text', (outer) => {
  const quoted = [
    'not ok 1 x',
    '1..9',
    'Bail out!',
    'TAP version 13',
    '# Subtest: x',
    '',
    ' [    1.000000] Oops: 0',
  ];
  quoted.push('Kernel panic - not syncing: x');
  const lines = ['1..1', ...quoted.map((line) => `# | ${line}`), 'ok 1 a'];
  expect(parse(text(lines.map((line) => outer + line))).cases).toMatchObject([
    { status: 'pass', log: quoted.join('\n') },
  ]);
});

test("a space after a program's header changes nothing", () => {
  const log = ['1..1', '# selftests: net: tun', '# ok 1 attach', 'ok 1 selftests: net: tun'];
  const read = (end) => parse(log.map((line) => `${line}${end}\n`).join(''));
  expect(read(' ')).toEqual(read(''));
});
