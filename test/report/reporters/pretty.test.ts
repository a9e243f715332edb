import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { create } from '../../../src/report/reporters/pretty';
import { aCase, aRun, aSuite, forAnyRun, output, render, sample } from './support';

beforeEach(() => {
  vi.stubEnv('TERM', 'xterm').stubEnv('NO_COLOR', '').stubEnv('FORCE_COLOR', '');
});
afterEach(() => {
  vi.unstubAllEnvs();
});

// biome-ignore lint/suspicious/noControlCharactersInRegex: colour codes start with one
const COLOUR = /\x1b\[[\d;]*m/;

test('every kind of result, off a terminal', () => {
  expect(render(create, sample)).toMatchInlineSnapshot(`
    "net/unix.ts
      PASS    pair.stream.echo  1.3 ms
      FAIL    pair.dgram.echo  2.5 s  Test failed
              | sending
              net/unix.ts:29: Expected sent == seen
                29 | EXPECT_MEMEQ(sent, seen);
                expected:
                  0000: 70 69 <6e> 67
                seen:
                  0000: 70 69 <00> 67
      SKIP    global.root  needs root
      XFAIL   global.known  a known bug
      XPASS   global.mended  a known bug
      ERROR   global.broken  cannot fork
      MISSING global.lost

    Slowest
        2.5 s pair.dgram.echo

    Skipped
            1 needs root

    Failures
      FAIL    pair.dgram.echo
              Test failed
              $ ktest net/unix.ts -r pair.dgram.echo
      ERROR   global.broken
              cannot fork
      MISSING global.lost

    7 cases in 2.6 s on Linux 6.12.0
    FAILED: 1 passed, 1 failed, 1 in error, 1 missing, 1 skipped, 1 xfail, 1 xpass
    "
  `);
});

test('differing bytes are green where expected and red where seen', () => {
  expect(render(create, sample, true)).toMatch(/70 69 .\[1;32m<6e>.\[0m 67.*70 69 .\[1;31m<00>.\[0m 67/s);
});

test.each([
  [{}, true, true],
  [{ NO_COLOR: '1' }, true, false],
  [{ TERM: 'dumb' }, true, false],
  [{ FORCE_COLOR: '1' }, false, true],
  [{ FORCE_COLOR: '0' }, true, false],
  [{ FORCE_COLOR: '1', NO_COLOR: '1' }, true, false],
])('with %j, on a terminal: %s, colour: %s', (env, isTerminal, coloured) => {
  for (const [name, value] of Object.entries(env)) vi.stubEnv(name, value);
  expect(COLOUR.test(render(create, sample, isTerminal))).toBe(coloured);
});

test('a long log keeps its ends and its failure, and counts the rest', () => {
  const lines = (word) => Array.from({ length: 1000 }, (_, index) => `${word} ${index}`);
  const failure = { type: 'log', kind: 'failure', text: 'the cause' };
  const log = [...lines('early').map(output), failure, output(lines('late').join('\n'))];
  const text = render(create, aRun([aCase('loud', 'fail', { log })])).replace(/^ +/gm, '');
  expect(text).toContain('| early 99\n... 800 more lines\n| early 900\n');
  expect(text).toContain('| early 999\nthe cause\n... 900 more lines\n| late 900\n');
  expect(text).toContain('| late 999\n');
});

test('the closing lists count what they leave out', () => {
  const many = (status) => Array.from({ length: 250 }, (_, n) => aCase(`c${n}`, status, { reason: `r${n}` }));
  const text = render(create, aRun([...many('fail'), ...many('skip'), aCase('x', 'skip', { reason: 'r7' })]));
  expect(text).toMatch(/Skipped\n +2 r7\n.*\.\.\. and 50 more\n\nFailures\n.*\.\.\. and 50 more\n/s);
});

test('a flaky case and a timeout are named as such', () => {
  const events = aRun([aCase('a', 'pass', { flaky: true }), aCase('b', 'fail', { timedOut: true })]);
  expect(render(create, events)).toMatch(/retry\n {2}FLAKY +a\n\nFailures\n {2}TIMEOUT b\n/);
});

test('a run without cases is no pass', () => {
  expect(render(create, aRun([aSuite('empty')]))).toBe('empty\nNo cases.\n');
});

test('no control character reaches the terminal from a name or log', () => {
  forAnyRun((events) => {
    expect(render(create, events)).not.toMatch(/(?![\n\t])\p{Cc}/u);
  });
});
