// tsconfig.json's `paths`, and packages that export TypeScript.

import { renameSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ktest, run, scratch } from '../../support/cli';
import { messages, results, source } from '../../support/results';

const says = (word) => `export const word: string = '${word}';`;

function workspace() {
  const cwd = scratch({
    'package.json': JSON.stringify({
      name: 'self',
      exports: { './own': { import: './lib/own.ts' } },
      imports: { '#inner': { import: './lib/inner.ts' } },
    }),
    'tests/tsconfig.json': Buffer.from('\uFEFF{ "extends": "shared-config/base.json" }', 'utf16le'),
    'packages/config/package.json': '{}',
    'packages/config/base.json': `{
      // Relative to this file.
      "compilerOptions": { "paths": {
        "@lib/*": ["../../absent/*", "../../lib/*"],
        "exact": ["../../lib/exact.ts"],
        "shadowed": ["../../lib/folder"],
        "typed": ["../../lib/typed.d.ts"],
        "ktest": ["../../lib/exact.ts"],
      } },
    }`,
    ...Object.fromEntries(
      ['a', 'b', 'lazy', 'exact', 'own', 'inner', 'folder/index'].map((name) => [
        `lib/${name}.ts`,
        says(name),
      ]),
    ),
    'lib/typed.d.ts': 'export declare const word: string;',
    'node_modules/typed/index.js': "exports.word = 'typed';",
    'node_modules/shadowed/index.js': "exports.word = 'package';",
    'node_modules/user/package.json': '{ "dependencies": { "shadowed": "*" } }',
    'node_modules/user/index.js': "exports.word = require('shadowed').word;",
    'packages/only/package.json': '{ "exports": { "import": "./index.ts" } }',
    'packages/only/index.ts': "export { word } from './deep';",
    'packages/only/deep.ts': says('only'),
    'node_modules/@scope/dual/package.json':
      '{ "exports": { "./*": { "import": "./src/*.ts", "require": "./*.cjs" } } }',
    'node_modules/@scope/dual/src/part.ts': says('dual'),
    'node_modules/@scope/dual/part.cjs': "exports.word = 'built';",
    'tests/worker.ts':
      "import { log } from 'ktest'; import { word } from '@lib/b'; log(word, require('only').word);",
    'tests/t.ts': source(`import { Worker } from 'node:worker_threads'; import { once } from 'node:events';
      import { word as a } from '@lib/a.js'; import { word as exact } from 'exact'; import { word as shadowed } from 'shadowed';
      import { word as typed } from 'typed'; import { word as user } from 'user'; import { word as only } from 'only';
      import { word as dual } from '@scope/dual/part'; import { word as own } from 'self/own'; import { word as inner } from '#inner';
      test('t', async () => {
        log(a, exact, shadowed, typed, user, only, dual, own, inner);
        log(require('@lib/b').word, (await import('@lib/lazy')).word, sys.thread(() => a + only).join());
        await once(new Worker(new URL('./worker.ts', import.meta.url)), 'exit');
      });`),
  });
  symlinkSync('../packages/only', join(cwd, 'node_modules/only'));
  symlinkSync('../packages/config', join(cwd, 'node_modules/shared-config'));
  return cwd;
}

const WORDS = ['a exact folder/index typed package only dual own inner', 'b lazy aonly', 'b only'];

test('they serve import, require, threads and workers', async () => {
  const { stdout, code } = await ktest(['tests/t.ts'], { cwd: workspace() });
  expect([messages(stdout), code], stdout).toEqual([WORDS, 0]);
});

test('an installed folder carries all that they need', async () => {
  const [cwd, elsewhere] = [workspace(), scratch()];
  expect(await ktest(['install', 'suite', 'tests/t.ts'], { cwd })).toMatchObject({
    code: 0,
    stderr: expect.not.stringContaining('imports'),
  });
  renameSync(join(cwd, 'suite'), join(elsewhere, 'suite'));
  rmSync(cwd, { recursive: true });
  const { stdout, code } = await run(join(elsewhere, 'suite/run-tests'), [], { cwd: elsewhere });
  expect([messages(stdout), code], stdout).toEqual([WORDS, 0]);
});

test('a tsconfig.json is blamed only for an import that fails, and is parsed only when it may matter', async () => {
  const loaded = "log(Object.keys(require.cache).some((path) => path.includes('get-tsconfig')))";
  const cwd = scratch({
    'node_modules/package/index.js': '',
    'broken/tsconfig.json': '{ "extends": "./absent.json" }',
    'broken/fine.ts': source("import 'package'; test('t', () => {});"),
    'broken/lost.ts': "import '@lib/a';",
    'paths/tsconfig.json': '{ "compilerOptions": { "paths": { "@lib/*": ["./lib/*"] } } }',
    'paths/lost.ts': "import '@lib/a';",
    'paths/unused.ts': source(`test('t', () => ${loaded});`),
    'plain/tsconfig.json': '{ "compilerOptions": { "strict": true } }',
    'plain/t.ts': source(`import 'package'; test('t', () => ${loaded});`),
  });
  const { cases, stdout } = await results(['broken', 'paths', 'plain'], { cwd });
  expect(cases.map(({ reason }) => reason)).toEqual([
    '',
    expect.stringContaining("tsconfig.json could not be used: File './absent.json' not found"),
    expect.stringContaining(`tsconfig.json leads to ${cwd}/paths/lib/a, where there is no script`),
    '',
    '',
  ]);
  expect(messages(stdout)).toEqual(['false', 'false']);
});
