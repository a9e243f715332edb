// Checks and bodies that would pass whatever is under test. checks.test.ts has the table of what each check takes.

import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { argumentsAt } from '../../../src/forked/checks/written';
import { root, run, scratch } from '../../support/cli';
import { runSource } from '../../support/results';
import { testWith } from '../../support/tools';

test('each says why it fails', async () => {
  const bodies = {
    'NE(0, sys.WIFEXITED(9))': 'Expected 0 (0) != sys.WIFEXITED(9) (false)',
    'NE(0, new Int32Array(1))': 'a number is never equal to a buffer or struct',
    'NE(-1, [][2])': 'undefined turned up where a number was meant',
    "NE(-1, Number('none'))": 'NaN is equal to nothing',
    "NE(Buffer.from('a'), Buffer.from('a'))": 'the same bytes; MEMNEQ compares bytes',
    'NE(sys.EPOLLET, sys.EPOLLET & -1)':
      'the same 32 bits, signed and unsigned; write the signed one as x >>> 0',
    'EQ(sys.EPOLLET, sys.EPOLLET & -1)':
      'the same 32 bits, signed and unsigned; write the signed one as x >>> 0',
    'EQ(-1n, 0xffffffff)': 'as BigInt.asUintN(32, x)',
    'EQ(-1, sys.RLIM_INFINITY)':
      'the same 64 bits, signed and unsigned; write the signed one as BigInt.asUintN(64, BigInt(x))',
    'NE(0xffffffffffffffff, sys.RLIM_INFINITY)': 'write it as a bigint',
    'TRUE(() => false)': 'a function is always true; call it',
    'NE(1 !== 1)': 'Expected two values to check, not 1',
  };
  const { cases } = await runSource(`import * as k from 'ktest';
    ${Object.keys(bodies)
      .map((call, index) => `test('t${index}', () => k.EXPECT_${call});`)
      .join('\n')}`);
  expect(cases.map(({ reason }) => reason)).toEqual(
    Object.values(bodies).map((why) => expect.stringContaining(why)),
  );
});

test('a body or hook that hands its work back does not pass in silence', async () => {
  const { cases } = await runSource(`import { EXPECT_NE } from 'ktest';
    function* steps() {} async function* slowSteps() {}
    test('body', () => steps());
    test('async', async () => slowSteps());
    test('deferred', () => defer(steps));
    test('iterator', () => [1].values());
    test('function', () => steps);
    test('null_pointer', () => EXPECT_NE(null, new sys.iovec().iov_base));
    for (const hook of ['setup', 'teardown', 'teardownParent', 'suiteSetup', 'suiteTeardown'])
      testF(fixture(hook, { [hook]: () => steps() }), 't', () => {});`);
  const refused = (what) => [
    expect.stringMatching(/fail|error/),
    expect.stringContaining(`${what} returned a generator`),
  ];
  expect(cases.map(({ status, reason, warnings }) => [status, reason || warnings?.[0]])).toEqual([
    ...['The test', 'The test', 'A deferred cleanup'].map(refused),
    ['pass', undefined],
    ['pass', 'The test returned a function, which nothing calls'],
    ['pass', expect.stringContaining('to check for a null pointer, compare it with 0')],
    ...['setup', 'teardown', 'teardownParent', 'suiteSetup', 'suiteTeardown'].map(refused),
  ]);
});

test('undefined is told from a value that turned up, in every kind of code', async () => {
  const asks = 'export const asks = (n) => k.EXPECT_NE(n, undefined), slips = (n) => k.EXPECT_NE(n, n.none);';
  const inCommonJs = `const k = require('ktest'); ${asks.replace('export const ', 'exports.').replace(', slips', '; exports.slips')}`;
  const { cases } = await runSource(
    `import * as k from 'ktest'; import * as esm from 'esm'; import * as cjs from 'cjs'; import * as own from './own.cjs';
    for (const [name, from] of Object.entries({ esm, cjs, own, required: require('./required') })) {
      test('pass_' + name, () => from.asks(1));
      test('fail_' + name, () => from.slips(1));
    }
    test('pass_typed', () => k.ASSERT_NE<any, any>(<number>1, /* , */ undefined as unknown, 'a message'));
    test('pass_thread', () => sys.thread(() => k.EXPECT_NE(undefined, 1)).join());
    test('fail_thread', () => sys.thread(() => k.EXPECT_NE([][0], 1)).join());`,
    [],
    {
      'node_modules/esm/package.json': '{ "type": "module", "main": "main.js" }',
      'node_modules/esm/main.js': `import { createRequire } from 'node:module';\r\nconst k = createRequire(import.meta.url)('ktest');\r\n${asks}`,
      'node_modules/cjs/index.js': inCommonJs,
      'own.cjs': inCommonJs,
      'required.ts': `import * as k from 'ktest';\n${asks}`,
    },
  );
  expect(cases.map(({ name, status, reason }) => [name, status, reason])).toEqual(
    cases.map(({ name }) =>
      name.includes('pass_') ? [name, 'pass', ''] : [name, 'fail', expect.stringContaining('turned up')],
    ),
  );
});

test('a call is split at its own commas only', () => {
  const atoms = ['a', 'null', '"),\\""', "'(,'", '/[/,)]\\/,/g', '`,)\\`$`', 'a++', '1'];
  const { expression } = fc.letrec((tie) => {
    const two = (make) => fc.tuple(tie('expression'), tie('expression')).map(([a, b]) => make(a, b));
    return {
      expression: fc.oneof(
        { maxDepth: 4 },
        fc.constantFrom(...atoms),
        two((a, b) => `f(${a}, ${b})`),
        two((a, b) => `[${a}, /* ) */ ${b}]`),
        two((a, b) => `{ k: ${a}, l: ${b} }`),
        two((a, b) => `(${a}) / ${b}`),
        two((a, b) => `\`,\${${a}}),\${${b}}\``),
      ),
    };
  });
  fc.assert(
    fc.property(fc.array(expression, { minLength: 1, maxLength: 3 }), (list) => {
      const bare = list.map((each) => each.replace(/\/\* \) \*\/| /g, ''));
      expect(argumentsAt(`g(1); check(${list.join(', // ,\n')}); h(2, 3)`, 6)).toEqual(bare);
    }),
    { seed: 1, numRuns: 300 },
  );
});

test('the types refuse what cannot fail, and nothing else', async () => {
  const project = join(__dirname, 'types');
  expect(await run(join(root, 'node_modules/.bin/tsc'), ['-p', project])).toMatchObject({
    code: 0,
    stdout: '',
  });
});

const OPERATORS = { EQ: '==', NE: '!=', LT: '<', LE: '<=', GT: '>', GE: '>=' };
const TYPES = [
  { name: '_Bool', bits: 1, signed: false },
  ...[8, 16, 32, 64].flatMap((bits) => [
    { name: `int${bits}_t`, bits, signed: true },
    { name: `uint${bits}_t`, bits, signed: false },
  ]),
];
const EDGES = [0n, 7n, 8n, 15n, 16n, 31n, 32n, 53n, 63n].flatMap((power) =>
  [-1n, 0n, 1n].flatMap((step) => [2n ** power + step, -(2n ** power) + step]),
);

/** As ktest/sys reads a field of that type. */
function operand({ name, bits, signed }, pattern) {
  const value = signed ? BigInt.asIntN(bits, pattern) : BigInt.asUintN(bits, pattern);
  const js = bits === 1 ? `${value === 1n}` : `${value}${bits === 64 ? 'n' : ''}`;
  return { value, js, c: `(${name})${BigInt.asUintN(64, value)}ull` };
}

testWith('cc')("wherever C's check fails, ours does", async () => {
  const pattern = fc.oneof(fc.constantFrom(...EDGES), fc.bigInt(-(2n ** 63n), 2n ** 63n));
  const pairs = TYPES.flatMap((left, row) =>
    TYPES.flatMap((right, column) =>
      fc
        .sample(fc.tuple(pattern, pattern, fc.boolean()), { seed: row * TYPES.length + column, numRuns: 30 })
        .map(([a, b, same]) => [operand(left, a), operand(right, same ? a : b)]),
    ),
  );
  const cwd = scratch({
    'oracle.c': `#include <stdint.h>
      #include <stdio.h>
      #define ROW(a, b) { ${Object.values(OPERATORS).map((operator) => `(a) ${operator} (b)`)}, (a) < 0 && (b) >= 0 && (1 ? (a) : (b)) >= 0, (b) < 0 && (a) >= 0 && (1 ? (b) : (a)) >= 0 },
      static const char rows[][8] = { ${pairs.map(([a, b]) => `ROW(${a.c}, ${b.c})`).join('\n')} };
      int main(void) { for (unsigned i = 0; i < sizeof rows; i++) putchar('0' + rows[i / 8][i % 8]); }`,
    // Outside a run, a failed check throws.
    'ours.js': `const k = require('${root}');
      const holds = (name, a, b) => { try { k['EXPECT_' + name](a, b); return 1; } catch { return 0; } };
      for (const [a, b] of [${pairs.map(([a, b]) => `[${a.js}, ${b.js}]`)}])
        console.log(${JSON.stringify(Object.keys(OPERATORS))}.map((name) => holds(name, a, b)).join(''));`,
  });
  const inC = (await run('sh', ['-c', 'cc -w oracle.c && ./a.out'], { cwd })).stdout.match(/.{8}/g);
  const ours = (await run(process.execPath, ['ours.js'], { cwd })).stdout.trim().split('\n');
  expect([inC.length, ours.length]).toEqual([pairs.length, pairs.length]);

  const verdicts = pairs.flatMap(([a, b], row) =>
    Object.keys(OPERATORS).map((name, column) => ({
      call: `${name}(${a.c}, ${b.c})`,
      c: inC[row][column] === '1',
      ours: ours[row][column] === '1',
      // C orders a negative number above an unsigned one of its width, by a type that no value here carries.
      isOrderedByType: column > 1 && inC[row].slice(6) !== '00' && inC[row][0] === '0',
      losesSign: inC[row].slice(6) !== '00',
      hasSameBits:
        a.value !== b.value &&
        [32, 64].some((bits) => BigInt.asUintN(bits, a.value) === BigInt.asUintN(bits, b.value)),
    })),
  );
  const calls = (keep) => verdicts.filter(keep).map(({ call }) => call);
  expect(calls(({ c, ours, isOrderedByType }) => !c && ours && !isOrderedByType)).toEqual([]);
  expect(calls(({ c, ours, losesSign, hasSameBits }) => c && !ours && !losesSign && !hasSameBits)).toEqual(
    [],
  );
  expect(
    calls(({ call, c, hasSameBits }) => call.startsWith('NE') && !c && hasSameBits).length,
  ).toBeGreaterThan(50);
});
