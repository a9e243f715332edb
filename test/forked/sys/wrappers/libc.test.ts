// The same calls through C and through ktest/sys give the same result and errno, or the manual says why not.

import { expect, test } from 'vitest';
import { ktest, run, scratch } from '../../../support/cli';
import { testWith } from '../../../support/tools';
import { cProgram, outcomesIn, testFile } from './programs';
import { isOwn, namesIn, scenarios, section, tableOf, wrappers } from './scenarios';

const C_FLAGS = [
  '-w',
  '-fno-builtin',
  '-U_FORTIFY_SOURCE',
  '-Wno-incompatible-pointer-types',
  '-Wno-int-conversion',
];

test('every wrapper has a scenario, and is in the manual', () => {
  expect(wrappers.length).toBeGreaterThan(250);
  expect(wrappers.filter((name) => !scenarios.some((each) => each.name === name))).toEqual([]);
  const listed = namesIn(section('Functions'));
  expect(wrappers.filter((name) => !listed.includes(name))).toEqual([]);
});

test('the manual has each difference', () => {
  const table = tableOf('Differences from libc');
  const isLikeC = (name) => scenarios.some((each) => each.name === name && each.kind !== 'js');
  const differing = scenarios.filter(
    ({ name, differing }) => differing.length || !(isLikeC(name) || isOwn(name)),
  );
  expect(differing.map(({ name }) => name).filter((name) => !table.has(name))).toEqual([]);
});

testWith('cc')('results and errno are those of C', { timeout: 600_000 }, async () => {
  const inC = scratch({ 'all.c': cProgram() });
  const inKtest = scratch({ 'all.ts': testFile() });
  expect(await run('cc', [...C_FLAGS, '-o', 'all', 'all.c'], { cwd: inC })).toMatchObject({
    code: 0,
    stderr: '',
  });
  const [c, ours] = await Promise.all([run('./all', [], { cwd: inC }), ktest(['all.ts'], { cwd: inKtest })]);
  expect([c.code, ours.code], ours.stdout).toEqual([0, 0]);

  const outcomes = [outcomesIn(inC), outcomesIn(inKtest)];
  expect(outcomes.map(({ length }) => length)).toEqual([scenarios.length, scenarios.length]);
  const wrong = scenarios.flatMap(({ text, kind, differing }, index) => {
    const [theirs, mine] = outcomes.map((each) => each[index]);
    const isAsStated = differing.length
      ? differing[0].split(' or ').includes(theirs) && differing[1] === mine
      : theirs === mine;
    const isRight = kind === 'js' ? /^[-\d ]+$/.test(mine) : isAsStated && mine !== '';
    return isRight ? [] : [`${text}: ${theirs} in C, ${mine} in ktest`];
  });
  expect(wrong).toEqual([]);
});
