import { describe, expect, test } from 'vitest';
import { parse, text, verdicts } from './support';

const LINES = [
  'KTAP version 1',
  '1..1',
  '  # Subtest: s',
  '  1..2',
  '  ok 1 é',
  '  not ok 2 b',
  'not ok 1 s',
];
const EXPECTED = ['pass s.é', 'fail s.b'];
const STAMP = '[   12.345678] ';

test.each([
  STAMP,
  '[    2.546687][    T1] ',
  '[  T108] ',
  '<6>',
  '<6>[    1.000000] ',
  '<6> [461.512757] ',
  '[    1.000000 <    0.000010>] ',
  '[  +0.000123] ',
  '[Mar 3 10:00] ',
  '[Tue Mar  3 10:00:01 2026] ',
  'kern  :info  : [    1.000000] ',
  '6,1234,5678901,-;',
  '6,1234,5678901,-,caller=T1;',
  '2026-03-03T10:00:01,123456+00:00 ',
  'Mar 03 10:00:01 box kernel: ',
  'Mar  3 10:00:01 box kernel: [    1.000000] ',
  'Mar 03 10:00:01.123456 box run.sh[412]: ',
  '2026-03-03T10:00:01+0100 box.lan kernel: ',
  'Tue 2026-03-03 10:00:01 UTC box kernel: ',
  '1772532001.123456 box kernel: ',
  '[    1.000000] box kernel: ',
  '[2026-03-03 10:00:01.123] ',
  '[10:00:01] ',
  '10:00:01.123456  ',
  '2026-03-03T10:00:01.1234567Z <6>[    1.000000] ',
  'guest-1 | ',
  '> ',
  `> ${STAMP}`,
  `  ${STAMP}`,
])('behind the prefix %j', (prefix) => {
  expect(verdicts(text(LINES.map((line) => prefix + line)))).toEqual(EXPECTED);
});

test('behind a prefix of no known form whose numbers change', () => {
  expect(verdicts(text(LINES.map((line, at) => `(${String(at * 7).padStart(3)}) ${line}`)))).toEqual(
    EXPECTED,
  );
});

const plain = text(LINES);
const utf16 = (source) => Buffer.from(source, 'utf16le');
test.each([
  ['CRLF', plain.replaceAll('\n', '\r\n')],
  ['CR CR LF', plain.replaceAll('\n', '\r\r\n')],
  ['LF CR', plain.replaceAll('\n', '\n\r')],
  ['CR', plain.replaceAll('\n', '\r')],
  ['no last line end', plain.trimEnd()],
  ['colours', plain.replace(/(not )?ok/g, '\x1b[1;31m$&\x1b(B\x1b[m\x1b[K')],
  ['zero bytes', `\0\0${plain.replaceAll('\n', '\n\0')}`],
  ['no-break spaces', plain.replaceAll(' ', '\u00a0')],
  ['a byte-order mark', `\ufeff${plain}`],
  ['UTF-16LE', utf16(`\ufeff${plain}`)],
  ['UTF-16BE', utf16(`\ufeff${plain}`).swap16()],
  ['UTF-16 with no mark', utf16(plain)],
  [
    'invalid UTF-8',
    Buffer.concat([Buffer.from([0xff, 0xfe, 0x80]), Buffer.from(plain), Buffer.from([0xc3])]),
  ],
  ['a prompt before the header', `root@box:~# ${plain}`],
])('with %s, whole or a byte at a time', (_, input) => {
  const bytes = Buffer.from(input);
  expect(verdicts(bytes)).toEqual(EXPECTED);
  expect(parse(...[...bytes].map((byte) => Buffer.of(byte))).cases).toEqual(parse(bytes).cases);
});

describe('a kernel message inside a line', () => {
  const log = text(
    'TAP version 13|1..1|# selftests: d: p|# 1..12|# ok 12 c # SKIP why|not ok 1 selftests: d: p',
  ).replace(
    '# ok 12',
    `${[1, 2, 3, 4, 5, 6, 7, 8, 9, 10].map((n) => `# ok ${n} a\n`).join('')}# not ok 11 b\n# ok 12`,
  );

  test('changes no result, wherever it lands', () => {
    const expected = verdicts(log);
    expect(expected).toHaveLength(12);
    for (let at = 0; at < log.length; at++) {
      const noisy = `${log.slice(0, at)}${STAMP}eth0: up\n${STAMP}eth0: down\n${log.slice(at)}`;
      expect(verdicts(noisy), noisy).toEqual(expected);
    }
  });

  test('may come again and again', () => {
    const pieces = [...'ok 1 ab'].map((char) => `${char}${STAMP}eth0: up\n`);
    expect(verdicts(`1..1\n${pieces.join('')}c\n`)).toEqual(['pass abc']);
  });

  test('may cut the time stamp of another', () => {
    expect(verdicts(`${STAMP}ok 1 a\n[   1${STAMP}eth0: up\n2.000000] not ok 2 b\n`)).toEqual([
      'pass a',
      'fail b',
    ]);
  });

  test('may come right behind the mark of a result that is out of order', () => {
    const log = text(`1..1|# selftests: d: p|# ${STAMP}eth0: up|ok 7 a|ok 1 selftests: d: p`);
    expect(verdicts(log)).toEqual(['pass selftests: d: p: a']);
  });

  test('may itself be a result', () => {
    expect(verdicts(`${STAMP}ok 1 a${STAMP}not ok 2 b\n${STAMP}ok 3 c\n`)).toEqual([
      'pass a',
      'fail b',
      'pass c',
    ]);
  });

  test('is told from a line of dmesg that a test prints', () => {
    const { cases } = parse(text(`1..1|# selftests: d: p|# ${STAMP}BUG: KASAN: old|ok 1 selftests: d: p`));
    expect(cases).toMatchObject([{ status: 'pass', log: `${STAMP}BUG: KASAN: old` }]);
  });

  test('is seen as a crash when the tail never comes', () => {
    const { cases } = parse(
      text(`1..1|# selftests: d: p|# wri${STAMP}kernel BUG at mm/a.c:1!|${STAMP}RIP: f`),
    );
    expect(cases).toMatchObject([{ status: 'missing', reason: 'never reported: kernel BUG at mm/a.c:1!' }]);
  });
});

describe('crashes', () => {
  const OOPS = 'BUG: kernel NULL pointer dereference, address: 0';
  const PANIC = 'Kernel panic - not syncing: Fatal exception';
  const HALT = 'Kernel panic - not syncing: VFS: Unable to mount root fs on unknown-block(0,0)';

  test('the case that was running gets the crash and its trace', () => {
    const { cases } = parse(
      text(`1..3|ok 1 a|#  RUN           b ...|${STAMP}${OOPS}|${STAMP} f+0x1|${STAMP}${PANIC}`),
    );
    expect(cases.slice(1)).toMatchObject([
      { name: 'b', status: 'missing', reason: `never reported: ${OOPS}`, log: `${OOPS}\n f+0x1\n${PANIC}` },
      { name: 'case 3', status: 'missing', reason: 'never reported', log: '' },
    ]);
  });

  test('a case that fails gets it as its reason', () => {
    expect(parse(text(`1..1|${OOPS}|not ok 1 a`)).cases).toMatchObject([{ status: 'fail', reason: OOPS }]);
  });

  test.each([
    ['under a pass', `1..1|${OOPS}|ok 1 a`, ['pass a', 'error a (kernel crash)']],
    ['provoked on purpose', '1..1|  # Subtest: kasan|BUG: KASAN: oob|  ok 1 a|ok 1 kasan', ['pass kasan.a']],
    ['after the last result', `1..1|ok 1 a|${PANIC}`, ['pass a', 'error kernel crash']],
    ['after a gap', `1..2|ok 2 b|${PANIC}`, ['pass b', 'missing case 1', 'error kernel crash']],
    ['with no plan', `ok 1 a|${PANIC}`, ['pass a', 'missing kernel crash']],
    ['the end of a boot with no root', `1..1|ok 1 a|${HALT}`, ['pass a']],
    ['before the stream', `${OOPS}|1..1|ok 1 a`, ['pass a']],
    ['a warning', '1..1|WARNING: CPU: 0 PID: 1 at a.c:1|ok 1 a', ['pass a']],
  ])('%s', (_, log, expected) => expect(verdicts(text(log))).toEqual(expected));
});
