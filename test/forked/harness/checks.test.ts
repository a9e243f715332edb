import fc from 'fast-check';
import { expect, test } from 'vitest';
import { hexdumpDifferences } from '../../../src/forked/checks/hexdump';
import { root, run, scratch } from '../../support/cli';
import { messages, results, runSource, source } from '../../support/results';

const B = (text) => `Buffer.from('${text}')`;

/** By check: the arguments that must pass, and those that must fail. */
const table = {
  EQ: [
    [
      '1, 1',
      '1, 1n',
      '0, -0',
      "'a', 'a'",
      'null, null',
      '2n ** 64n, 2n ** 64n',
      '2 ** 53, 2n ** 53n',
      '1, true',
      'false, 0n',
      'undefined, none',
    ],
    [
      '1, 2',
      "1, '1'",
      '2, true',
      'null, undefined',
      '0, null',
      'NaN, NaN',
      '[], []',
      '2 ** 53, 2n ** 53n + 1n',
      '1.5, 1n',
      '-1, 0xffffffff',
      '',
      'none',
    ],
  ],
  NE: [
    [
      '1, 2',
      '2 ** 53, 2n ** 53n + 1n',
      '0, true',
      '1.5, 1n',
      '-1, 255',
      '-1, 2 ** 32',
      '-1, 2 ** 33 - 1',
      '0, Infinity',
      '{}, {}',
      '[], []',
      `${B('a')}, ${B('b')}`,
      'undefined, 0',
      '0, undefined',
      'null, 0',
      'Math.max(1, 2), null',
      'undefined, NaN',
      'undefined, null',
      "'a', none",
      'none, {}',
      'badClose, Math.max',
      'sys.SIG_ERR, oldHandler()',
      'oldHandler(), sys.SIG_DFL',
    ],
    [
      '1, 1',
      '1, 1n',
      "'a', 'a'",
      '-1, Promise.resolve(-1)',
      '0, false',
      'true, 1n',
      "1, '1'",
      "true, 'true'",
      '0, [0]',
      '0, new Int32Array(1)',
      '0, {}',
      '-1, badClose',
      '0, Symbol()',
      '-1, NaN',
      'NaN, NaN',
      'NaN, true',
      `'a', ${B('a')}`,
      `[97], ${B('a')}`,
      `${B('a')}, ${B('a')}`,
      'new sys.timespec(), new sys.timespec()',
      'new sys.timespec(), Buffer.alloc(16)',
      '-1, none',
      'none, -1',
      '0n, /a/.exec("")',
      '-1, Math.random() > 2 ? 1 : undefined',
      'undefined, none',
      'undefined, { then() {} }',
      '...[-1, undefined]',
      "'a'",
      '-1, 0xffffffff',
      '0x80000000, 1 << 31',
      '-1, 2n ** 64n - 1n',
      '-(2n ** 63n), 2n ** 63n',
      '0xffffffffffffffff, 2n ** 64n - 1n',
      '-1, 0xffffffffffffffff',
      '0x7fffffffffffffff, 2n ** 63n - 1n',
    ],
  ],
  LT: [
    ['1, 2', '-1n, 0', '0, true', '-1, 2 ** 31'],
    ['1, 1', '2, 1n', "'1', 2", 'null, 1', 'NaN, 1', '0, false', '-1, 0xffffffff'],
  ],
  LE: [
    ['1, 1n', '1, 2', 'false, 0'],
    ['2, 1', '0, null', '0, undefined', 'true, 0'],
  ],
  GT: [
    ['2, 1', '2n ** 53n + 1n, 2 ** 53'],
    ['1, 1', '1, 2', "2, '1'", '2n ** 64n - 1n, -1'],
  ],
  GE: [
    ['1, 1', '2n, 1'],
    ['1, 2', 'null, 0', 'NaN, NaN'],
  ],
  TRUE: [
    ['true', '1', "'a'", '{}', 'oldHandler()'],
    [
      'false',
      '0',
      '0n',
      "''",
      'undefined',
      'Promise.resolve(false)',
      '() => true',
      '{ then() {} }',
      '(function* () {})()',
      'new Boolean(false)',
    ],
  ],
  FALSE: [
    ['false', '0', 'null', 'none'],
    ['true', '-1', '[]', 'NaN', ''],
  ],
  NULL: [['null'], ['undefined', '0', "''"]],
  STREQ: [["'é', 'é'"], ["'a', 'b'", "'1', 1", 'undefined, undefined', `'a', ${B('a')}`]],
  STRNE: [["'a', 'b'"], ["'a', 'a'", "'a', undefined"]],
  MEMEQ: [
    [
      `${B('ab')}, ${B('ab')}`,
      `${B('abc')}, ${B('abd')}, 2`,
      `new Uint16Array([0x6161]), ${B('xaa')}.subarray(1)`,
      'new ArrayBuffer(2), new DataView(new ArrayBuffer(2))',
    ],
    [
      `${B('ab')}, ${B('ac')}`,
      `${B('ab')}, ${B('abc')}`,
      `${B('ab')}, ${B('ab')}, 3`,
      `${B('ab')}, ${B('ab')}, -1`,
      `${B('a')}, ${B('b')}, NaN`,
      `${B('a')}, ${B('b')}, null`,
      "'a', 'a'",
      '{}, {}',
    ],
  ],
  MEMNEQ: [
    [`${B('ab')}, ${B('ac')}`, `${B('a')}, ${B('ab')}`],
    [`${B('ab')}, ${B('ab')}`, `${B('ab')}, ${B('ac')}, 1`, `${B('a')}, ${B('b')}, 2`, `${B('a')}, null`],
  ],
  ERRNO: [
    ['sys.EBADF, badClose()'],
    ['sys.EINVAL, badClose()', 'sys.EBADF, (badClose(), 0)', '0, -1', 'undefined, badClose()'],
  ],
};

test('each check holds exactly where it should; EXPECT goes on and ASSERT stops', async () => {
  const rows = Object.entries(table).flatMap(([name, sides]) =>
    sides.flatMap((argumentLists, fails) =>
      argumentLists.flatMap((args) =>
        ['EXPECT', 'ASSERT'].map((kind) => ({ call: `${kind}_${name}(${args})`, fails, kind })),
      ),
    ),
  );
  const { cases } = await runSource(
    `import * as k from 'ktest'; const badClose = () => sys.syscall(sys.SYS_close, -1); let none;
    const oldHandler = () => (sys.signal(sys.SIGUSR1, () => {}), sys.signal(sys.SIGUSR1, sys.SIG_DFL));
    ${rows.map(({ call }) => `test(${JSON.stringify(call)}, () => { k.${call}; log('went on'); });`).join('\n')}`,
  );
  expect(cases.map(({ name, status, log }) => [name, status, log.includes('went on')])).toEqual(
    rows.map(({ call, fails, kind }) => [
      `global.${call}`,
      fails ? 'fail' : 'pass',
      !fails || kind === 'EXPECT',
    ]),
  );
});

test('a failure names both expressions as written, and both values', async () => {
  const { stdout } =
    await runSource(`import { EXPECT_ERRNO, EXPECT_LT as less, EXPECT_STREQ, EXPECT_TRUE } from 'ktest';
    enum Mode { Read = 4 }
    test('t', () => {
      const fd = -1, list = [1, 2];
      EXPECT_EQ(Mode.Read, list.length as number); EXPECT_EQ(0x1_0, 2n ** 64n - 1n);
      EXPECT_EQ(0, sys.syscall(sys.SYS_close, fd), 'closing');
      EXPECT_ERRNO(sys.EINVAL, sys.syscall(sys.SYS_close, fd));
      less(
        Math.max(9, /* ) */ 3),
        list.map((x) => {
          return x;
        })[0]!,
      );
      sys.syscall(sys.SYS_getpid);
      EXPECT_EQ(0, fd, () => log('in the handler'));
      EXPECT_STREQ('é,\\n', \`\${fd})\`);
      EXPECT_TRUE(list.includes(3));
      EXPECT_EQ(...[1, 2]);
    });`);
  expect(messages(stdout)).toEqual([
    'Expected Mode.Read (4) == list.length as number (2)',
    'Expected 0x1_0 (16, 0x10) == 2n ** 64n - 1n (18446744073709551615, 0xffffffffffffffff)',
    'Expected 0 (0) == sys.syscall(sys.SYS_close, fd) (-1, EBADF): closing',
    'Expected sys.EINVAL (-1, EINVAL) from sys.syscall(sys.SYS_close, fd) (-1, EBADF)',
    'Expected Math.max(9, /* ) */ 3) (9) < list.map((x) => { return x; })[0]! (1)',
    'Expected 0 (0) == fd (-1)',
    'in the handler',
    `Expected 'é,\\n' ('é,\\n') == \`$\{fd})\` ('-1)')`,
    'Expected list.includes(3) (false) to be true',
    'Expected 1 == 2',
  ]);
  expect(stdout).toContain('# t.ts:9:t:Expected Math.max');
});

test('MEMEQ prints both sides, and for large buffers only the rows that matter', async () => {
  const { stdout } = await runSource(`import { EXPECT_MEMEQ } from 'ktest';
    const sent = Buffer.from('ping'), big = Buffer.alloc(1 << 20), other = Buffer.from(big).fill(1, 0x5001, 0x5003);
    test('small', () => EXPECT_MEMEQ(sent, Buffer.from('pong!'), 'a note'));
    test('large', () => EXPECT_MEMEQ(big, other));`);
  expect(stdout).toContain(
    [
      "# t.ts:4:small:Expected sent (4 bytes) == Buffer.from('pong!') (5 bytes): 2 bytes differ, the first at offset 0x1: a note",
      '# | expected:',
      '# |   0000:  70 <69> 6e  67',
      '# | seen:',
      '# |   0000:  70 <6f> 6e  67 <21>',
      '# small: Test failed',
    ].join('\n'),
  );
  const large = stdout.slice(stdout.indexOf(':large:'));
  expect(large).toContain('2 bytes differ, the first at offset 0x5001');
  expect(large.match(/^# \| {3}\w+:/gm).map((row) => row.slice(6, -1))).toEqual([
    '4ff0',
    '5000',
    '5010',
    '4ff0',
    '5000',
    '5010',
  ]);
});

test('a hexdump shows true bytes, and marks exactly those that differ', () => {
  const pair = fc
    .tuple(
      fc.uint8Array({ minLength: 1, maxLength: 600, size: 'max' }),
      fc.array(fc.nat(), { minLength: 1, maxLength: 40 }),
    )
    .map(([bytes, flips]) => [
      bytes,
      bytes.map((byte, at) => (flips.some((flip) => flip % bytes.length === at) ? byte ^ 1 : byte)),
    ]);
  fc.assert(
    fc.property(pair, ([a, b]) => {
      const { detail, remark } = hexdumpDifferences(a, b);
      const differing = [...a.keys()].filter((at) => a[at] !== b[at]);
      expect(remark).toMatch(new RegExp(`^${differing.length} .* 0x${differing[0].toString(16)}$`));
      detail.split('seen:').forEach((side, which) => {
        const shown = [...side.matchAll(/^ {2}(\w{4}): (.*)/gm)].flatMap(([, start, cells]) =>
          cells.match(/<?\w\w/g).map((cell, column) => [Number.parseInt(start, 16) + column, cell]),
        );
        const cellAt = (at) => (a[at] === b[at] ? '' : '<') + [a, b][which][at].toString(16).padStart(2, '0');
        expect(shown).toEqual(shown.map(([at]) => [at, cellAt(at)]));
        expect(shown.map(([at]) => at)).toContain(differing[0]);
      });
    }),
    { seed: 1 },
  );
});

test('a helper needs no context, and a failure points into it', async () => {
  const cwd = scratch({
    'helper.ts': "import { EXPECT_EQ } from 'ktest';\n\nexport const isOne = (n: number) => EXPECT_EQ(1, n);",
    't.ts': source("import { isOne } from './helper'; test('t', () => isOne(2));"),
  });
  expect((await results(['t.ts'], { cwd })).stdout).toContain('# helper.ts:3:t:Expected 1 (1) == n (2)');
});

test.each([
  ['EXPECT_EQ(1, 2)', 'Expected 1 == 2'],
  ["test('t', () => {})", 'needs the ktest command'],
])('outside a run, %s throws instead of passing', async (call, message) => {
  const { code, stderr } = await run(process.execPath, ['-e', `require('${root}').${call}`]);
  expect([code, stderr.includes(message)]).toEqual([1, true]);
});
