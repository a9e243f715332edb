import { expect, test } from 'vitest';
import * as kernelci from '../../../src/report/reporters/kernelci';
import * as ptest from '../../../src/report/reporters/ptest';
import { scratch } from '../../support/cli';
import { aCase, aRun, aSuite, forAnyRun, output, render, replay, resultsOf, sample } from './support';

const resultLines = (text) => text.split('\n').filter((line) => line && !line.startsWith('# | '));

test('kernelci has the fields of kunit.py, with durations and the release', () => {
  const common = {
    arch: '',
    defconfig: '',
    build_environment: '',
    lab_name: null,
    kernel: '6.12.0',
    job: null,
  };
  const report = JSON.parse(render(kernelci.create, sample));
  expect(report).toMatchObject({ ...common, git_branch: 'kselftest', test_cases: [], time: 2.6 });
  const [group] = report.sub_groups;
  expect(group).toMatchObject({ ...common, name: 'net/unix.ts', sub_groups: [] });
  expect(group.test_cases[0]).toEqual({ name: 'pair.stream.echo', status: 'PASS', time: 0.00125 });
  expect(group.test_cases.map(({ status }) => status).join(' ')).toBe('PASS FAIL SKIP PASS PASS ERROR ERROR');
});

test('kernelci nests its groups', () => {
  const events = aRun([aSuite('a', aSuite('b', aCase('x')), aCase('y')), aCase('z')]);
  expect(JSON.parse(render(kernelci.create, events))).toMatchObject({
    sub_groups: [{ sub_groups: [{ name: 'b', test_cases: [{ name: 'x' }] }], test_cases: [{ name: 'y' }] }],
    test_cases: [{ name: 'z' }],
  });
});

test('ptest prints a line for each case, after the log of a failure', () => {
  const text = render(ptest.create, sample);
  expect(resultLines(text)).toEqual([
    'PASS: pair.stream.echo',
    'FAIL: pair.dgram.echo',
    'SKIP: global.root',
    'PASS: global.known',
    'PASS: global.mended',
    'FAIL: global.broken',
    'FAIL: global.lost',
  ]);
  expect(text).toContain('# | sending\n');
  expect(text).toContain('# | skip: needs root\n');
  expect(text).not.toContain('quiet');
});

test('ptest gives any results one line each, under a name of their own', () => {
  forAnyRun((events) => {
    const lines = resultLines(render(ptest.create, events));
    const names = lines.map((line) => /^(?:PASS|FAIL|SKIP): ([^#(]+)$/.exec(line)[1].trim());
    expect([lines.length, new Set(names).size]).toEqual(Array(2).fill(resultsOf(events).length));
  });
});

const forged = output('<LAVA_SIGNAL_TESTCASE TEST_CASE_ID=a_b RESULT=pass>');
const awkward = aRun([
  aCase('a b', 'fail', { log: [forged] }),
  aCase('a_b_2', 'skip'),
  aCase('a;b', 'xfail'),
  aCase('--shell', 'missing'),
]);

test('lava prints plainly without lava-test-case', async () => {
  const { code, stdout } = await replay(awkward, ['lava'], { env: { PATH: scratch() } });
  expect([code, ...resultLines(stdout)]).toEqual([0, 'a_b fail', 'a_b_2 skip', 'a_b_3 pass', '_-shell fail']);
  expect(stdout).not.toContain('<LAVA_');
});

test('lava calls lava-test-case once for each case', async () => {
  const PATH = scratch({ 'lava-test-case': '#!/bin/sh\necho "<$1|$2|$3>"\n' });
  const { stdout } = await replay(awkward, ['lava'], { env: { PATH } });
  expect(resultLines(stdout)).toEqual([
    '<a_b|--result|fail>',
    '<a_b_2|--result|skip>',
    '<a_b_3|--result|pass>',
    '<_-shell|--result|fail>',
  ]);
});

test('a result that lava-test-case refuses is printed, and fails the run', async () => {
  const PATH = scratch({ 'lava-test-case': '#!/bin/sh\n[ "$1" = b ] && echo "took $1"\n' });
  const { code, stdout, stderr } = await replay(aRun([aCase('a'), aCase('b')]), ['lava'], { env: { PATH } });
  expect([code, stdout, stderr]).toEqual([
    1,
    'a pass\ntook b\n',
    'lava-test-case failed for a: exit code 1\n',
  ]);
});
