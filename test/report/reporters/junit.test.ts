import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect } from 'vitest';
import { create } from '../../../src/report/reporters/junit';
import { root } from '../../support/cli';
import { testWith } from '../../support/tools';
import { aCase, aRun, aSuite, forAnyRun, HOSTILE, output, render, resultsOf, sample } from './support';

const test = testWith('xmllint');
const schema = join(root, 'node_modules/mocha-junit-reporter/test/resources/jenkins-junit.xsd');

/** Validates the report against Jenkins's schema, and evaluates an XPath expression on it. */
function query(events, expression) {
  const options = { input: render(create, events), encoding: 'utf8', stdio: 'pipe', maxBuffer: 1e8 };
  execFileSync('xmllint', ['--noout', '--schema', schema, '-'], options);
  return execFileSync('xmllint', ['--xpath', `string(${expression})`, '-'], options).replace(/\n$/, '');
}

test.each([
  ['concat(/*/@tests, /*/@failures, /*/@errors, " ", /*/@time)', '712 2.600'],
  ['concat(//testsuite/@name, " ", //testsuite/@skipped, " ", //testsuite/@time)', 'net/unix.ts 1 2.501'],
  ['//property[@name="kernel"]/@value', '6.12.0'],
  ['concat(//testcase[failure]/@name, " ", //testcase[failure]/@time)', 'pair.dgram.echo 2.500'],
  ['contains(//failure, "0000: 70 69 <6e> 67")', 'true'],
  ['//skipped', 'needs root'],
  ['//testcase[@name="global.known"]/system-out', 'XFAIL a known bug\n'],
  ['//testcase[@name="global.lost"]/error/@type', 'missing'],
])('%s', (expression, value) => {
  expect(query(sample, expression)).toBe(value);
});

test('inner suites become the class name', () => {
  const events = aRun([aSuite('a', aCase('x'), aSuite('b', aCase('y')), aCase('z')), aCase('loose')]);
  expect(query(events, 'concat(count(//testsuite), " ", //testcase[@name="y"]/@classname)')).toBe('2 a.b');
});

test('names and logs stay text', () => {
  const events = aRun([aSuite(HOSTILE, aCase(HOSTILE, 'fail', { reason: HOSTILE, log: [output(HOSTILE)] }))]);
  const text = `</script><img src=x onerror="alert(1)"> ]]> &amp; \\x1b[2J\\x9b\\x00\\uffff\\ud800 # SKIP\nok 9 'é😀'`;
  expect(query(events, '//failure')).toBe(`${text}\n`);
  expect(query(events, '//testcase/@name')).toBe(text.replace('\n', ' '));
});

test('a log of 16 MiB keeps its ends, and the file stays readable', () => {
  const log = [output('first'), output('\0'.repeat(16 << 20)), output('last')];
  const text = query(aRun([aCase('loud', 'fail', { log })]), '//failure');
  expect([text.slice(0, 6), text.slice(-5)]).toEqual(['first\n', 'last\n']);
  expect(text.includes('characters left out]')).toBe(true);
});

test('any results are valid, and no failure is lost', () => {
  forAnyRun((events) => {
    const results = resultsOf(events);
    const failed = results.filter(({ status }) => ['fail', 'error', 'missing'].includes(status)).length;
    const counts = 'count(//testcase), " ", count(//failure|//error), " ", sum(//testsuite/@tests)';
    expect(query(events, `concat(${counts})`)).toBe(`${results.length} ${failed} ${results.length}`);
  }, 50);
});
