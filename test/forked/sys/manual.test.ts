// The samples in the manual's pages on ktest/sys run and pass.

import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { root, scratch } from '../../support/cli';
import { results } from '../../support/results';

test.each([
  ['reference/sys', ['pidfd', 'dies', 'survives', 'loopback_has_an_mtu', 'libc']],
  ['guides/concurrency', ['new_session', 'futex_wakes', 'double_close', 'handler']],
])('docs/%s.md', async (page, names) => {
  const blocks = readFileSync(join(root, `docs/${page}.md`), 'utf8').matchAll(/^```ts\n(.*?)^```/gms);
  const files = Object.fromEntries([...blocks].map(([, code], index) => [`${index}.ts`, code]));
  const cwd = scratch(files);
  symlinkSync(join(root, 'node_modules'), join(cwd, 'node_modules'));
  const { cases, stdout } = await results(Object.keys(files), { cwd });
  const passed = cases.filter(({ status }) => status === 'pass').map(({ name }) => name);
  expect(passed, stdout).toEqual(names.map((name) => `global.${name}`));
  expect(cases).toHaveLength(names.length);
});
