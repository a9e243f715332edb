import { format as consoleFormat } from 'node:util';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { format } from '../../../dist/forked/harness/format';
import { run, scratch } from '../../support/cli';
import { messages, runSource } from '../../support/results';
import { testWith } from '../../support/tools';

test.each([
  [['%x %u %ld %p', 255, -1, 2n ** 64n - 1n, 4096n], 'ff 4294967295 -1 0x1000'],
  [['%x %lx %x', -1, -1, 2 ** 40], 'ffffffff ffffffffffffffff 10000000000'],
  [['%s is %#06x, %d%%', 'a', 10, 5, { more: 1 }], 'a is 0x000a, 5% { more: 1 }'],
  [['%p %p %u', null, 0, true], '(nil) (nil) 1'],
  [['%-4s|%5.2s|%*d|%.*s|%3c', 'a', 'xyz', 4, 7, 1, 'no', 65], 'a   |   xy|   7|n|  A'],
  [['%x %s', 1, '%x'], '1 %x'],
  [['%x and %x', 10], 'a and %x'],
  [['100%x, 100%%, 5%more, %%m'], '100%x, 100%%, 5%more, %%m'],
  [['50%used by %s', 'root'], '50%used by root'],
  [['50%used by %d', 7], '50%used by 7'],
  [['50% of', 7], '50% of 7'],
  [['a%2Fb%x', 'text'], 'a%2Fb%x text'],
  [['%o %c%d %f', 8, 'color: red', 1n, 0.5], '8 1n 0.5'],
])('%o is %j', (message, text) => {
  expect(format(message)).toBe(text);
});

test('what console.log has a conversion for comes out as from console.log', () => {
  const piece = fc.constantFrom(
    ...'sdifjoOc%'.split('').map((letter) => `%${letter}`),
    '% ',
    'w',
    ' ',
    '5',
    '\n',
  );
  const template = fc.array(piece).map((pieces) => pieces.join(''));
  fc.assert(
    fc.property(fc.oneof(template, fc.integer()), fc.array(fc.jsonValue({ maxDepth: 1 })), (first, rest) => {
      const outcome = (write) => {
        try {
          return write([first, ...rest]);
        } catch (error) {
          return error.name;
        }
      };
      expect(outcome(format)).toBe(outcome((message) => consoleFormat(...message)));
    }),
    { seed: 1, numRuns: 1000 },
  );
});

testWith('cc')("C's conversions come out as from printf", async () => {
  const integer = fc
    .tuple(
      fc.constantFrom('hh', 'h', '', 'l', 'll', 'z', 'j'),
      fc.constantFrom(...'diuxXo'),
      fc.oneof(fc.bigInt(-2n, 20n), fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n)),
    )
    .map(([length, letter, bits]) => {
      const isInt = ['hh', 'h', ''].includes(length);
      const value = isInt ? Number(BigInt.asIntN(32, bits)) : bits;
      return { tail: length + letter, value, c: `(${isInt ? 'int' : 'long'})${BigInt.asUintN(64, bits)}ul` };
    });
  // Sevenths, since C rounds an exact half to even and JavaScript does not.
  const real = fc
    .tuple(fc.constantFrom(...'feEgG'), fc.integer({ min: -999, max: 999 }), fc.integer({ min: -9, max: 9 }))
    .map(([tail, count, power]) => ({ tail, value: (count + 1 / 7) * 10 ** power }))
    .map((each) => ({ ...each, c: each.value.toExponential() }));
  const rows = fc
    .sample(
      fc.tuple(
        fc.subarray([...'-+#0']),
        fc.constantFrom('1', '6', '24'),
        fc.constantFrom('', '.', '.0', '.3', '.9'),
        fc.oneof(integer, real),
      ),
      { seed: 1, numRuns: 1500 },
    )
    .map(([flags, width, precision, { tail, ...rest }]) => {
      const kept = flags.filter((flag) => flag !== '#' || !/[feg]/i.test(tail));
      return { template: `[%${kept.join('')}${width}${precision}${tail}]`, ...rest };
    });
  const cwd = scratch({
    'a.c': `#include <stdio.h>\nint main(void) { ${rows.map(({ template, c }) => `printf("${template} ${template.replace('%', '')}\\n", ${c});`).join('\n')} }`,
  });
  const { stdout } = await run('sh', ['-c', 'cc -w -fno-builtin a.c && ./a.out'], { cwd });
  expect(
    rows.map(({ template, value }) => `${format([template, value])} ${template.replace('%', '')}`),
  ).toEqual(stdout.trimEnd().split('\n'));
});

test('log knows errno and addresses', async () => {
  const { stdout } = await runSource(`test('t', () => {
    const page = Buffer.alloc(4096);
    sys.close(-1);
    log('close: %m');
    log('%d: %m, %#x', 1, 2);
    log('%p', page);
    log('0x' + sys.addressOf(page).toString(16));
  });`);
  const [alone, among, pointer, address] = messages(stdout);
  expect([alone, among, pointer]).toEqual([
    'close: Bad file descriptor',
    '1: Bad file descriptor, 0x2',
    address,
  ]);
});
