import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ktest, scratch } from '../../support/cli';

const files = {
  'a.test.ts': String.raw`
    import { test, log, skip, ASSERT_EQ, EXPECT_MEMEQ } from 'ktest';
    test('bug #1', () => {
      log('two\nnot ok 1 lines');
      console.log('1..9\nBail out!\n\n[    1.000000] Kernel panic - not syncing: x');
    });
    test('check', () => { log('before'); ASSERT_EQ(1, 2); });
    test('memory', () => EXPECT_MEMEQ(Buffer.from('ab'), Buffer.from('ac')));
    test('throws', () => { throw new TypeError('no'); });
    test('rejects', async () => { Promise.reject(new Error('late')); await new Promise((go) => setTimeout(go, 20)); });
    test('killed', () => { process.kill(process.pid, 'SIGKILL'); });
    test('skips', () => skip('needs #2'));
    test('exits', () => process.exit(4));
    test('known', { xfail: 'why' }, () => ASSERT_EQ(1, 2));
    test('hangs', { timeout: 0.2 }, () => { for (;;); });`,
  'b dir/b.test.ts': "import { test } from 'ktest'; test('check', () => {});",
  'broken.test.ts': "throw new Error('cannot load');",
};

const essence = ({ name, file, fullName, status, reason, timedOut, log }) =>
  // Flat TAP does not hold the limit that a case ran past.
  ({ name, file, fullName, status, reason: timedOut ? '' : reason, timedOut, log });

test('the TAP and KTAP of a real run parse back to its JSON, and diff finds no change', async () => {
  const cwd = scratch(files);
  const reports = ['json', 'tap', 'ktap'].flatMap((name) => ['--reporter', `${name}=${name}`]);
  await ktest([...reports, ...Object.keys(files)], { cwd });
  const { cases } = JSON.parse(readFileSync(join(cwd, 'json'), 'utf8'));
  expect(cases).toHaveLength(12);
  for (const format of ['tap', 'ktap']) {
    const parsed = await ktest(['parse', '--reporter', 'json', format], { cwd });
    expect(JSON.parse(parsed.stdout).cases.map(essence)).toEqual(cases.map(essence));
    expect(await ktest(['diff', 'json', format], { cwd })).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('No regression: 7 still failing, 5 unchanged\n'),
    });
  }
});
