import { Parser } from 'tap-parser';
import { expect, test } from 'vitest';
import * as ktap from '../../../src/report/reporters/ktap';
import * as tap from '../../../src/report/reporters/tap';
import { isFailure } from '../../../src/shared/events';
import { aCase, aRun, aSuite, forAnyRun, output, render, resultsOf } from './support';

const nested = aRun([
  aSuite('outer', aSuite('inner', aCase('a', 'fail')), aSuite('empty'), aCase('b')),
  aCase('c'),
]);

test('tap puts the plan first when it was not known', () => {
  expect(render(tap.create, nested)).toMatch(/^TAP version 13\n1\.\.3\n# Starting 3 tests from 3 test cases/);
});

test('ktap gives each level its plan first', () => {
  expect(render(ktap.create, nested)).toBe(`KTAP version 1
1..2
  KTAP version 1
  # Subtest: outer
  1..3
    KTAP version 1
    # Subtest: inner
    1..1
    not ok 1 a
  not ok 1 inner
    KTAP version 1
    # Subtest: empty
    1..0
  ok 2 empty
  ok 3 b
not ok 1 outer
ok 2 c
# Totals: pass:2 fail:1 xfail:0 xpass:0 skip:0 error:0
`);
});

test("ktap counts for itself where a log's plan was wrong", () => {
  const events = aRun([aSuite('s', aCase('a'), aCase('b'))]);
  events[1].planned = 1;
  expect(render(ktap.create, events)).toContain('  1..2\n');
});

test.each([tap, ktap])('a run with a plan is written as it goes', ({ create }) => {
  const start = { type: 'run-start', plan: { cases: 2, suites: 1, groups: 1 } };
  const events = [start, { type: 'suite-start', name: 's', planned: 2 }, ...aCase('a')];
  expect(render(create, events)).toMatch(/1\.\.2\n.*ok 1 a\n$/s);
});

test('held text too long for memory comes back whole', () => {
  const line = 'é😀'.repeat(100_000);
  const suites = ['a', 'b', 'c', 'd', 'e', 'f', 'g', 'h', 'i'];
  const text = render(ktap.create, aRun(suites.map((name) => aSuite(name, [output(line)], aCase('x')))));
  const body = suites.map(
    (name, index) =>
      `  KTAP version 1\n  # Subtest: ${name}\n  1..1\n  # | LINE\n  ok 1 x\nok ${index + 1} ${name}\n`,
  );
  expect(text.replaceAll(line, 'LINE')).toContain(`KTAP version 1\n1..9\n${body.join('')}# Totals`);
});

test('tap-parser reads the same verdicts from any results', () => {
  forAnyRun((events) => {
    const parsed = Parser.parse(render(tap.create, events));
    const verdicts = parsed.filter(([type]) => type === 'assert').map(([, { ok }]) => ok);
    expect(verdicts).toEqual(resultsOf(events).map(({ status }) => !isFailure(status)));
    expect(parsed.find(([type]) => type === 'plan')[1].end).toBe(verdicts.length);
  });
});
