import fc from 'fast-check';
import { expect, test } from 'vitest';
import { differenceOf } from '../../../src/forked/checks/difference';
import { colours } from '../../../src/report/reporters/pretty/colours';
import { differenceLines } from '../../../src/report/reporters/pretty/difference';
import { ktest, scratch } from '../../support/cli';
import { source } from '../../support/results';

const shown = (expected, seen) => differenceLines(differenceOf(expected, seen), colours(false)).slice(1);

test('pretty shows the lines and fields that differ, and TAP does not', async () => {
  const cwd = scratch({
    't.ts': source(`import { EXPECT_MEMEQ, EXPECT_STREQ } from 'ktest';
      const Inner = sys.struct({ low: 'i16', high: 'i16' });
      const Outer = sys.struct({ id: 'i32', same: 'u32', name: ['u8', 8], raw: ['u8', 2], pair: [Inner, 2] });
      const [a, b] = [new Outer({ id: 16, name: 'eth0' }), new Outer({ id: -1, name: 'lo', raw: [1, 255], pair: [{}, { high: 3 }] })];
      const [before, after] = ['one\\ntwo\\nthree\\n', 'one\\n2\\nthree\\n'];
      test('text', () => EXPECT_STREQ(before, after));
      test('fields', () => { sys.close(-1); EXPECT_MEMEQ(a, b); });
      test('part', () => EXPECT_MEMEQ(a, b, 4));`),
  });
  const { stdout } = await ktest(['--reporter', 'pretty', 't.ts'], { cwd, env: { NO_COLOR: '1' } });
  const unindented = stdout.replace(/^ {12}/gm, '');
  expect(unindented).toContain(
    ['- expected  + seen', '@@ line 1', '  one', '- two', '+ 2', '  three\n'].join('\n'),
  );
  expect(unindented).toContain(
    [
      'field         expected  seen',
      'id            16, 0x10  -1',
      "name          'eth0'    'lo'",
      'raw           00 00     01 ff',
      'pair[1].high  0         3\n',
    ].join('\n'),
  );
  expect(stdout.match(/field +expected/g)).toHaveLength(1);
  expect((await ktest(['-t', 'text', 't.ts'], { cwd })).stdout).toContain(
    "# t.ts:7:text:Expected before ('one\\ntwo\\nthree\\n') == after ('one\\n2\\nthree\\n')\n# text: Test failed\n",
  );
});

test('a difference that a terminal would hide is spelled out', () => {
  expect(shown('a\nb\n', 'a \nb\r\n')).toEqual(['@@ line 1', '- a', '- b', '+ a\\x20', '+ b\\r']);
  expect(shown('a\n', 'a')).toEqual(['@@ line 1', '- a', '+ a', '\\ no newline at the end']);
  expect(shown('\n\x1b[2J', '\n\u200b')).toEqual(['@@ line 1', '  ', '- \\x1b[2J', '+ \\u{200b}']);
});

test('the first difference shows under its line number, however far in it is', () => {
  const size = fc.oneof(fc.nat(5), fc.nat(20_000));
  fc.assert(
    fc.property(size, size, size, (linesBefore, column, linesAfter) => {
      const text = (mark) =>
        `${'w\n'.repeat(linesBefore)}${'x'.repeat(column)}${mark}\n${'z\n'.repeat(linesAfter)}`;
      const lines = shown(text('OLD'), text('NEW'));
      const at = lines.findIndex((line) => line.startsWith('-'));
      expect(lines.slice(at, at + 2)).toEqual([
        expect.stringMatching(/OLD$/),
        expect.stringMatching(/^\+.*NEW$/),
      ]);
      expect(lines[0]).toBe(`@@ line ${linesBefore + 2 - at}`);
      expect(lines.length).toBeLessThan(12);
    }),
    { seed: 1 },
  );
});
