import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { root } from '../support/cli';
import { resultsInGuest } from './support';

test('the examples pass in the guest', async () => {
  const files = readdirSync(join(root, 'examples'))
    // That one needs a reference, which devices.test.ts records.
    .filter((name) => name.endsWith('.ts') && name !== 'devices-exist.ts')
    // Debian's kernel cannot inject faults. fault-injection.test.ts has one that can.
    .filter((name) => name !== 'allocation-failures.ts')
    .map((name) => `examples/${name}`);
  const run = await resultsInGuest(files);
  expect(run.cases.filter(({ status }) => !['pass', 'skip', 'xfail'].includes(status))).toEqual([]);
  expect(run.code).toBe(0);
  // Skips alone would show nothing.
  expect(
    files.filter((file) => !run.cases.some((each) => each.file === file && each.status === 'pass')),
  ).toEqual([]);
});
