import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { create } from '../../../src/report/reporters/json';
import { parseJsonResults } from '../../support/json-results';
import { forAnyRun, render, resultsOf, sample } from './support';

// This file stands for those that users have stored: never change it.
const stored = readFileSync(join(__dirname, 'results-version-1.json'), 'utf8');

test('a stored file of version 1 opens', () => {
  const results = parseJsonResults(stored, 'old.json');
  expect(results).toMatchObject({ version: 1, kernel: '6.12.0', durationMs: 2600, log: 'before any case\n' });
  expect(results.totals).toEqual({ pass: 1, fail: 1, skip: 1, xfail: 1, xpass: 1, error: 1, missing: 1 });
  expect(results.cases[0]).toEqual({
    name: 'pair.stream.echo',
    file: 'net/unix.ts',
    fullName: 'pair.stream.echo',
    suites: ['net/unix.ts'],
    status: 'pass',
    reason: '',
    durationMs: 1.25,
    log: 'quiet\n',
  });
  expect(results.cases[1].log).toContain('sending\nnet/unix.ts:29:echo:Expected sent == seen\n');
});

test('the reporter still writes every field of version 1', () => {
  expect(JSON.parse(render(create, sample))).toMatchObject(JSON.parse(stored));
});

test('any results read back the same', () => {
  const essence = ({ name, status, reason }) => ({ name, status, reason });
  forAnyRun((events) => {
    const text = render(create, events);
    expect(text).not.toMatch(/(?!\n)\p{Cc}/u);
    const { cases, log } = parseJsonResults(text, 'x');
    expect(cases.map(essence)).toEqual(resultsOf(events).map(essence));
    const logged = events.filter(({ type }) => type === 'log').map(({ text }) => `${text}\n`);
    expect([log, ...cases.map((each) => each.log)].join('')).toHaveLength(logged.join('').length);
  });
});

test.each([
  ['{"version": 1, "cas', 'x.json is not valid JSON'],
  ['null', 'x.json is not valid JSON'],
  ['{"test_cases": []}', 'x.json is not the output of --reporter json'],
  ['{"version": 2}', 'version 2, and this ktest reads up to version 1: upgrade ktest'],
  ['{"version": 1}', 'x.json: cases should be an array, but is missing'],
  ['{"version": 1, "cases": [7]}', 'cases[0] should be an object, but is 7'],
  ['{"version": 1, "cases": [{"name": "a", "status": "ok"}]}', 'cases[0].status should be one of pass, fail'],
  ['{"version": 1, "cases": [{"name": "a", "status": "pass", "log": []}]}', 'log should be a string'],
  ['{"version": 1, "totals": {"fail": 1}, "cases": []}', 'totals.fail is 1, but 0 of the cases'],
])('%s is refused', (text, message) => {
  expect(() => parseJsonResults(text, 'x.json')).toThrow(message);
});
