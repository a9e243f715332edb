import { expect, test } from 'vitest';
import { messages, results } from '../../support/results';

test('every trap of forking Node is avoided', async () => {
  const { cases, stdout, code } = await results(['test/samples/fork-traps.ts']);
  expect(cases.filter(({ status }) => status !== 'pass')).toEqual([]);
  expect([cases.length, code]).toEqual([25, 0]);
  expect(stdout).not.toMatch(/left behind|still pending|^# \| /m);

  // Two cases and a child of each drew from four sources.
  const draws = messages(stdout).flatMap((line) => line.split(' ').slice(1));
  expect(new Set(draws).size).toBe(16);
});
