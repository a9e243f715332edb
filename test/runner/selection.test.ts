import fc from 'fast-check';
import { expect, test } from 'vitest';
import { takeShard } from '../../src/runner/plan/arrange';
import { globMatcher } from '../../src/shared/util/glob';
import { scratch } from '../support/cli';
import { messages, results, runSource, source } from '../support/results';

const names = ({ cases }) => cases.map(({ fullName }) => fullName);

const LABELLED = `
  const f = fixture('f', { attributes: { speed: 'slow', feature: 'net/tls/rx' } });
  test('plain', () => {});
  test('net', { attributes: { feature: 'net', tier: 10 } }, () => log(currentTest().attributes));
  test('netlink', { attributes: { feature: 'netlink', tier: 9, lab: true } }, () => {});
  testF(f, 'slow', () => {});
  testF(f, 'crawl', { attributes: { speed: 'very_slow' } }, () => {});
  testF(f, 'quick', { attributes: { speed: 'normal' } }, () => {});`;

test.each([
  ['speed>slow', 'plain net netlink quick'],
  ['speed<=slow', 'slow crawl'],
  ['speed!=very_slow, speed<normal', 'slow'],
  ['speed>slow, feature=net/*', 'quick'],
  ['feature=net', 'net slow crawl quick'],
  ['feature != net*', 'plain'],
  ['tier>9', 'net'],
  ['lab=false,speed=normal', 'plain net quick'],
])('--filter %s', async (filter, kept) => {
  expect(names(await runSource(LABELLED, ['--filter', filter])).map((name) => name.split('.')[1])).toEqual(
    kept.split(' '),
  );
});

test('--filter-action skip reports the rest, and a case sees its attributes', async () => {
  const { totals, stdout } = await runSource(LABELLED, ['--filter', 'tier=10', '--filter-action', 'skip']);
  expect(totals).toMatchObject({ pass: 1, skip: 5 });
  expect(stdout).toContain('ok 1 global.plain # SKIP filtered out');
  expect(messages(stdout)).toEqual(["{ feature: 'net', tier: 10 }"]);
});

const SKIPS = '# Known bad\n\nglobal.net   # hangs the board\n  t.ts:f.*l\nglobal.gone\n';

test.each([
  ['plain', SKIPS],
  ['BOM and CRLF', `\uFEFF${SKIPS.replaceAll('\n', '\r\n')}`],
  ['UTF-16', Buffer.from(`\uFEFF${SKIPS}`, 'utf16le')],
])('--skip-file takes names, globs and comments: %s', async (_, skips) => {
  const { cases } = await runSource(LABELLED, ['--skip-file', 'skips'], { skips });
  expect(cases.filter(({ status }) => status === 'skip').map(({ name, reason }) => [name, reason])).toEqual([
    ['global.net', 'listed in skips: hangs the board'],
    ['f.crawl', 'listed in skips'],
  ]);
});

test('a glob matches what it was made from, and a name matches only itself', () => {
  const text = fc.string({ unit: fc.constantFrom(...'ab./\\()[]{}+^$|-!\n') });
  fc.assert(
    fc.property(text, text, text, (head, middle, tail) => {
      expect(globMatcher(head)(head)).toBe(true);
      fc.pre(!`${head}${tail}`.includes('['));
      expect(globMatcher(`${head}*${tail}`)(head + middle + tail)).toBe(true);
      expect(globMatcher(head)(tail)).toBe(head === tail);
    }),
    { seed: 1, numRuns: 500 },
  );
});

const suite = (count) =>
  source(`const f = fixture('f', { suiteSetup: () => log('setup') });
  for (let n = 0; n < ${count}; n++) { test('t' + n, () => {}); testF(f, 't' + n, () => {}); }`);
const FILES = { 'a.ts': suite(4), 'b.ts': suite(1), 'c.ts': suite(3) };

test('shards are disjoint, cover everything and keep the names', async () => {
  const cwd = scratch(FILES);
  const whole = names(await results(['.'], { cwd }));
  const shards = await Promise.all(
    [1, 2, 3].map(async (index) => names(await results(['.', '--shard', `${index}/3`], { cwd }))),
  );
  expect(shards.flat().sort()).toEqual([...whole].sort());
  expect(shards.map((shard) => shard.length)).toEqual([5, 6, 5]);
  expect(await results(['b.ts', '--shard', '9/9'], { cwd })).toMatchObject({ cases: [], code: 0 });
});

test('any files split into any number of shards', () => {
  fc.assert(
    fc.property(fc.array(fc.nat(9)), fc.integer({ min: 1, max: 12 }), (sizes, count) => {
      const files = sizes.map((length, file) => ({
        cases: Array.from({ length }, (_, index) => ({ id: `${file}.${index}` })),
      }));
      const ids = (chosen) => chosen.flatMap(({ cases }) => cases.map(({ id }) => id));
      const parts = Array.from({ length: count }, (_, index) =>
        ids(takeShard(files, { index: index + 1, count })),
      );
      expect(parts.flat().sort()).toEqual(ids(files).sort());
    }),
    { seed: 1 },
  );
});

test('a file that does not load fails every shard', async () => {
  const cwd = scratch({ 'a.ts': suite(1), 'b.ts': '(' });
  for (const shard of ['1/2', '2/2'])
    expect((await results(['.', '--shard', shard], { cwd })).statuses['b.ts']).toBe('error');
});

test('--shuffle says its seed, which gives the same order again', async () => {
  const cwd = scratch(FILES);
  const [whole, first] = [await results(['.'], { cwd }), await results(['--shuffle', '.'], { cwd })];
  const [again] = /--shuffle=\d+/.exec(first.stdout);
  expect(names(await results([again, '.'], { cwd }))).toEqual(names(first));
  expect(names(first)).not.toEqual(names(whole));
  expect(names(first).sort()).toEqual(names(whole).sort());
  expect(messages(first.stdout)).toEqual(['setup', 'setup', 'setup']);
});

test('--repeat runs each case again in a fresh fork', async () => {
  const body = "let n = 0; test('a', () => log(n++)); test('b', () => {});";
  const repeated = await runSource(body, ['--repeat', '2']);
  expect([names(repeated).join(), messages(repeated.stdout)]).toEqual([
    'global.a,global.a,global.b,global.b',
    ['0', '0'],
  ]);
});
