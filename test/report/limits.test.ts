// Every reader refuses an enormous file quickly and clearly, under a cap on memory, and ktest reads its own JSON.

import { readFileSync, truncateSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { JsonScanner } from '../../src/report/json-scanner';
import { NameIndex } from '../../src/shared/util/name-index';
import { ktest, scratch } from '../support/cli';
import { results, source } from '../support/results';

const CAP = { NODE_OPTIONS: '--max-old-space-size=200' };
const laughs = Array.from(
  { length: 12 },
  (_, at) => `  a${at + 1}: &a${at + 1} [${Array(9).fill(`*a${at}`)}]`,
);
const FILES = {
  't.ts': source("test('t', () => {});"),
  'bomb.gz': Buffer.concat(Array(3000).fill(gzipSync(Buffer.alloc(2 ** 20, 'CONFIG_A=y\n')))),
  huge: '',
  'deep.json': `{"version": 1, "cases": [${'['.repeat(1e6)}`,
  'wide.json': `{"version": 1, "cases": [[${'0,'.repeat(1e6)}0]]}`,
  'laughs.yaml': ['class:', '  a0: &a0 [x]', ...laughs, 'bus: { b: { count: *a12 } }'].join('\n'),
};

test('enormous files are refused', async () => {
  const cwd = scratch(FILES);
  truncateSync(`${cwd}/huge`, 3 * 2 ** 30);
  for (const [args, message] of [
    ['t.ts --kconfig bomb.gz', 'bomb.gz is too large: the limit is 16 MiB'],
    ['t.ts --skip-file huge', 'huge is too large: the limit is 4 MiB'],
    ['t.ts --skip-file /dev/zero', '/dev/zero is too large: the limit is 4 MiB'],
    ['diff deep.json deep.json', 'deep.json: the nesting is deeper than the limit of 64 levels'],
    ['doc t.ts --results wide.json', 'wide.json: a value has more parts than the limit of 1048576'],
    ['devices --compare huge huge', 'huge is too large: the limit is 32 MiB'],
    [
      'devices --compare laughs.yaml huge',
      'laughs.yaml: its aliases expand it beyond the limit of twice its size and 1 MiB',
    ],
  ]) {
    expect(await ktest(args.split(' '), { cwd, env: CAP })).toMatchObject({
      code: 1,
      stderr: `ktest: ${message}\n`,
    });
  }
});

test('saved results become another report, and merge', async () => {
  const cwd = scratch({
    'a.ts': source("test('t', () => { log('hi'); EXPECT_EQ(1, 2); });"),
    'b.ts': FILES['t.ts'],
  });
  for (const name of 'ab') await ktest(['--reporter', `json=${name}.json`, `${name}.ts`], { cwd });
  const again = await ktest(['parse', 'a.json', '--reporter', 'json'], { cwd });
  expect([again.stdout, again.code]).toEqual([readFileSync(`${cwd}/a.json`, 'utf8'), 1]);
  const merged = await ktest(['parse', 'a.json', 'b.json', '--reporter', 'tap'], { cwd });
  expect(merged.stdout.match(/^(not )?ok.*/gm)).toEqual(['not ok 1 a.ts:global.t', 'ok 2 b.ts:global.t']);
  const cut = await ktest(['parse', '--summary'], { input: readFileSync(`${cwd}/b.json`).subarray(0, -9) });
  expect(cut).toMatchObject({ code: 1, stderr: expect.stringContaining('it is cut short') });
});

test('the scanner agrees with JSON.parse, in any chunks, and on what is no JSON', () => {
  function scan(text, size) {
    const [items, whole] = [[], {}];
    const onMember = (key, value) =>
      Object.assign(whole, { [key]: key === 'cases' && items.length ? items.splice(0) : value });
    const scanner = new JsonScanner('cases', { onMember, onItem: (item) => items.push(item) });
    for (let at = 0; at < text.length; at += size) scanner.write(text.slice(at, at + size));
    scanner.end();
    return whole;
  }
  const outcome = (read) => {
    try {
      return JSON.stringify(read());
    } catch (error) {
      return error.name;
    }
  };
  const value = fc.oneof(
    fc.jsonValue({ maxDepth: 2 }),
    fc.string({ unit: fc.constantFrom(...'\\"\n\x01,]}u') }),
  );
  const object = fc.record({ a: value, cases: fc.array(value, { maxLength: 3 }), z: value });
  const property = fc.property(
    object,
    fc.nat(2),
    fc.integer({ min: 1, max: 9 }),
    fc.option(fc.nat()),
    (fields, indent, size, lost) => {
      const whole = JSON.stringify(fields, null, indent);
      const text =
        lost === null ? whole : whole.slice(0, lost % whole.length) + whole.slice((lost % whole.length) + 1);
      expect(
        outcome(() => scan(text, size)),
        text,
      ).toBe(outcome(() => JSON.parse(text)));
    },
  );
  fc.assert(property, { seed: 1, numRuns: 3000 });
});

test('the index numbers names as a Map would', () => {
  const [index, known] = [new NameIndex(), new Map()];
  const names = Array.from({ length: 50_000 }, (_, at) => `suite_${at % 97}.test_${at % 311}`);
  for (const name of names) if (!known.has(name)) known.set(name, known.size);
  expect(names.map((name) => index.add(name))).toEqual(names.map((name) => known.get(name)));
  expect(index.find('other')).toBe(-1);
});

test("an idle line of a skip file is named, a config's comment is no value, and a name cannot reorder its line", async () => {
  const cwd = scratch({
    't.ts': source(
      "test('pipes', { requires: { kconfig: ['HZ=1000'] } }, () => {}); test('\\u202eab', () => {});",
    ),
    skips: '# none\nglobal.pipse\n',
    config: 'CONFIG_HZ=1000 # for latency\n',
  });
  const { stdout, stderr } = await results(['t.ts', '--skip-file', 'skips', '--kconfig', 'config'], { cwd });
  expect(stderr).toBe("# ktest: skips:2: 'global.pipse' matches no case; did you mean 'global.pipes'?\n");
  expect(stdout.match(/^ok.*/gm)).toEqual(['ok 1 global.pipes', 'ok 2 global.\\u202eab']);
});
