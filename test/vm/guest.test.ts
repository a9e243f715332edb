import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratch } from '../support/cli';
import { source } from '../support/results';
import { ONLY_IN_GUEST, resultsInGuest } from './support';

test("a file runs on the guest's kernel, and what it writes stays there", async () => {
  const body = `${ONLY_IN_GUEST}
    test('writes', () => { fs.writeFileSync('old', 'changed'); fs.writeFileSync('new', ''); });`;
  const cwd = scratch({ 't.ts': source(body), old: 'original' });
  const run = await resultsInGuest(['t.ts'], { cwd });
  expect(run.statuses).toEqual({ 'global.writes': 'pass' });
  expect(run.code).toBe(0);
  expect(run.console).toContain('Linux version');
  expect(readFileSync(join(cwd, 'old'), 'utf8')).toBe('original');
  expect(existsSync(join(cwd, 'new'))).toBe(false);
});
