// Holds the source to the layout of docs/architecture.md.

import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { root } from './support/cli';

const MAY_IMPORT = {
  cli: ['tools', 'vm', 'runner', 'report', 'shared'],
  tools: ['vm', 'runner', 'report', 'shared'],
  vm: ['runner', 'report', 'shared'],
  runner: ['report', 'shared'],
  report: ['shared'],
  forked: ['shared'],
  shared: [],
};

const src = join(root, 'src');
const folderOf = (path) => path.split('/')[0];
const imports = readdirSync(src, { recursive: true })
  .filter((file) => file.endsWith('.ts'))
  .flatMap((file) =>
    [
      ...readFileSync(join(src, file), 'utf8').matchAll(/(?:from |import |import\(|require\()'(\.[^']*)'/g),
    ].map(([, specifier]) => ({ file, target: join(dirname(file), specifier) })),
  )
  .filter(({ target }) => target !== '../package.json');

test('src holds only the known folders', () => {
  expect(readdirSync(src).sort()).toEqual(Object.keys(MAY_IMPORT).sort());
});

test('imports point one way, and only --no-fork and the fork that a guest begins with reach both sides', () => {
  const upwards = imports.filter(
    ({ file, target }) => ![folderOf(file), ...MAY_IMPORT[folderOf(file)]].includes(folderOf(target)),
  );
  expect([...new Set(upwards.map(({ file, target }) => `${file} -> ${folderOf(target)}`))]).toEqual([
    'cli/no-fork.ts -> forked',
    'vm/agent/main.ts -> forked',
  ]);
});

test('what runs in a guest and what runs on its host share only their protocol', () => {
  const inGuest = (path) => path.startsWith('vm/agent');
  const across = imports.filter(
    ({ file, target }) => folderOf(target) === 'vm' && inGuest(file) !== inGuest(target),
  );
  expect([...new Set(across.map(({ target }) => target))]).toEqual(['vm/protocol']);
});
