import { copyFileSync, cpSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { root, scratch } from '../../support/cli';
import { messages, results, runSource, source } from '../../support/results';

test('TypeScript in full', async () => {
  const { stdout } = await runSource(`import type { Nothing } from './absent';
    const enum Colour { Red = 2 }
    namespace Shapes { export const sides = 3; }
    class Box<T> { constructor(private readonly value: T) {} get() { return this.value; } }
    const opened = (name: string) => ({ [Symbol.dispose ?? Symbol.for('Symbol.dispose')]: () => log('closed', name) });
    const top = await Promise.resolve(<number>4 satisfies number);
    test('t', () => {
      using _a = opened('a');
      log(Colour.Red, Shapes.sides, new Box(5).get(), top);
    });`);
  expect(messages(stdout)).toEqual(['2 3 5 4', 'closed a']);
});

const failing = "test('t', () => { const n = 2; EXPECT_EQ(1, n); });";
const asModule = `import { test, EXPECT_EQ } from 'ktest';\n\n${failing}`;
const asCommonJs = `const { test, EXPECT_EQ } = require('ktest');\n\n${failing}`;

test.each(['commonjs', 'module'])('every kind of file loads in a package of type %s', async (type) => {
  const files = {
    'a.ts': asModule,
    'b.mts': asModule,
    'c.cts': asModule,
    'd.js': asModule,
    'e.mjs': asModule,
    'f.ts': asCommonJs,
    'g.cts': asCommonJs,
    'h.js': asCommonJs,
    'i.cjs': asCommonJs,
    'j.ts': `import k = require('ktest'); const { test, EXPECT_EQ } = k;\n\n${failing}`,
    'k bom é.ts': `\uFEFF${asModule}`,
    'l crlf.ts': asModule.replaceAll('\n', '\r\n'),
    'm utf16.ts': Buffer.from(`\uFEFF${asModule}`, 'utf16le'),
    'n shebang.ts': `#!/usr/bin/env ktest\n${asModule.replace('\n', '')}`,
    'o shebang.js': `#!/usr/bin/env ktest\n${asCommonJs.replace('\n', '')}`,
    'p [100%] ü/q.ts': asModule,
  };
  const cwd = scratch({ ...files, 'package.json': JSON.stringify({ type }) });
  const { cases } = await results(Object.keys(files), { cwd });
  expect(cases.map(({ log }) => log.split('\n')[0])).toEqual(
    Object.keys(files).map((name) => `${name}:3:t:Expected 1 (1) == n (2)`),
  );
});

test('helpers are found with or without their extension, and loaded once', async () => {
  const { stdout } = await runSource(
    `import { count, bump } from './lib/counter'; import * as same from './lib/counter.js'; import { bump as again } from './lib/counter.ts';
    import { fromIndex } from './lib'; import old, { named } from './lib/old.cjs'; import data from './lib/data.json' with { type: 'json' };
    import { ping } from './lib/ping'; import { aliased } from '#aliased';
    bump(); again();
    test('t', async () => {
      const name = 'lazy';
      log(count, same.count, fromIndex, old.named, named, data.n, ping(3), aliased);
      log((await import(\`./lib/\${name}\`)).default, require('./lib/required').value);
    });`,
    [],
    {
      'package.json': '{ "imports": { "#aliased": "./lib/aliased.ts" } }',
      'lib/aliased.ts': "export const aliased: string = 'alias';",
      'lib/counter.ts': 'export let count: number = 0; export function bump() { count++; }',
      'lib/counter.js': "throw new Error('a stale build');",
      'lib/index.ts': "export const fromIndex = await Promise.resolve('index');",
      'lib/old.cjs': "exports.named = 'cjs';",
      'lib/data.json': '{ "n": 7 }',
      'lib/ping.ts':
        "import { pong } from './pong'; export const ping = (n: number) => (n ? pong(n - 1) : 'ping');",
      'lib/pong.ts':
        "import { ping } from './ping'; export const pong = (n: number) => (n ? ping(n - 1) : 'pong');",
      'lib/lazy.ts': "export default 'lazy' as string;",
      'lib/required.ts': "export const value: string = 'required';",
    },
  );
  expect(messages(stdout)).toEqual(['2 2 index cjs cjs 7 pong alias', 'lazy required']);
});

test('a garbage collection while modules load loses none of them', async () => {
  const cwd = scratch({
    'collect.ts':
      "import v8 from 'node:v8'; import vm from 'node:vm'; v8.setFlagsFromString('--expose-gc'); vm.runInNewContext('gc')();",
    't.ts': `import './collect';\n${source("test('t', () => log(typeof fs.statSync));")}`,
  });
  expect(messages((await results(['t.ts'], { cwd })).stdout)).toEqual(['function']);
});

test('a file in a legacy code page is refused, since its letters would all be alike', async () => {
  const cwd = scratch({ 't.ts': Buffer.from(source("test('t', () => EXPECT_EQ('é', 'è'));"), 'latin1') });
  expect((await results(['t.ts'], { cwd })).cases).toMatchObject([
    { status: 'error', reason: expect.stringContaining('t.ts:2: not UTF-8 text') },
  ]);
});

test('packages load as Node loads them, addons too', async () => {
  const cwd = scratch({
    'node_modules/esm/package.json': '{ "type": "module", "exports": { "import": "./main.js" } }',
    'node_modules/esm/main.js': "export const esm = await Promise.resolve('esm');",
    'node_modules/cjs/index.js': "module.exports = { check: require('ktest').EXPECT_EQ };",
    'node_modules/cjs/deep.js': "exports.deep = 'deep';",
    'node_modules/addon/index.js': "module.exports = require('./addon.node');",
    't.ts':
      source(`import { esm } from 'esm'; import { check } from 'cjs'; import { deep } from 'cjs/deep'; import { hasJournal } from 'addon';
      test('t', () => log(esm, check === EXPECT_EQ, deep, hasJournal()));`),
  });
  copyFileSync(join(root, 'build/Release/ktest.node'), join(cwd, 'node_modules/addon/addon.node'));
  expect(messages((await results(['t.ts'], { cwd })).stdout)).toEqual(['esm true deep false']);
});

test('ktest is the running copy, also for a package that Node gives another', async () => {
  const cwd = scratch({
    'node_modules/lib/package.json': '{ "type": "module", "main": "main.js" }',
    'node_modules/lib/main.js':
      "import { EXPECT_EQ } from 'ktest'; export const check = () => EXPECT_EQ(1, 2);",
    't.ts': source("import { check } from 'lib'; test('t', () => { try { check(); } catch {} });"),
  });
  for (const part of ['package.json', 'dist', 'build/Release/ktest.node']) {
    cpSync(join(root, part), join(cwd, 'node_modules/ktest', part), { recursive: true });
  }
  expect((await results(['t.ts'], { cwd })).cases[0]).toMatchObject({
    status: 'fail',
    reason: 'Expected 1 (1) == 2 (2)',
  });
});

test('each file knows where it is, and stacks show source lines', async () => {
  const cwd = scratch({
    'à b/real.ts': source(`interface Padding {
        a: 1;
      }
      import { url } from './helper';
      test('where', () => log([import.meta.url, url, __dirname, new Error().stack.split('\\n')[1]].join('|')));
      test('throws', () => {
        throw new Error('boom');
      });`),
    'à b/helper.ts': 'export const url = import.meta.url;',
  });
  symlinkSync('à b/real.ts', join(cwd, 'link.ts'));
  const { stdout, byName } = await results(['link.ts'], { cwd });
  const folder = join(cwd, 'à b');
  expect(messages(byName['global.where'].log.replace('à b/', ''))[0].split('|')).toEqual([
    pathToFileURL(`${folder}/real.ts`).href,
    pathToFileURL(`${folder}/helper.ts`).href,
    folder,
    expect.stringContaining(`${folder}/real.ts:6:`),
  ]);
  expect(stdout).toContain(
    `# à b/real.ts:8:throws:Error: boom\n# |     at ${folder}/real.ts:8:15\n# throws: Test failed`,
  );
});

test('a worker loads TypeScript, and its checks and output count', async () => {
  const { cases } = await runSource(
    `import { Worker } from 'node:worker_threads'; import { once } from 'node:events';
    test('t', () => once(new Worker(new URL('./worker.ts', import.meta.url), { workerData: 2 }), 'exit'));`,
    [],
    {
      'worker.ts': `import { ASSERT_EQ, currentTest } from 'ktest'; import { workerData } from 'node:worker_threads';
        console.log(currentTest()!.name);
        ASSERT_EQ(1, workerData as number);`,
    },
  );
  expect(cases[0].log).toBe(
    'global.t\nworker.ts:3:t:Expected 1 (1) == workerData as number (2)\nt: Test terminated by assertion\n',
  );
});

const declares = "test('t', () => {});";
const broken = {
  'syntax.ts': [`${declares}\nconst = 1;`, 'error', 'syntax.ts:3: SyntaxError: Expected identifier'],
  'in-helper.ts': ["import './syntax';", 'error', 'syntax.ts:3: SyntaxError'],
  'no-module.ts': ["import './nothing';", 'error', "Cannot find module './nothing'"],
  'no-package.ts': ["import 'nothing';", 'error', "Cannot find package 'nothing'"],
  'no-export.ts': ["import { tset } from 'ktest'; tset();", 'error', "export named 'tset'"],
  'throws.ts': [`${declares} throw new Error('at load');`, 'error', 'throws.ts:2: Error: at load'],
  'rejects.ts': [`${declares} Promise.reject(new Error('stray'));`, 'error', 'Unhandled rejection'],
  'checks.ts': [`${declares} EXPECT_EQ(1, 2);`, 'error', 'Expected 1 (1) == 2 (2)'],
  'exits.ts': [`${declares} process.exit(0);`, 'error', 'exited with code 0 while loading'],
  'crashes.ts': [
    `${declares} process.kill(process.pid, 'SIGSEGV');`,
    'error',
    'signal 11 (SIGSEGV) while loading',
  ],
  'hangs.ts': [`${declares} for (;;);`, 'error', 'timed out after 4 s while loading'],
  'stalls.ts': [`${declares} await new Promise(() => {});`, 'error', 'can never finish'],
  'closes.ts': [`${declares} sys.syscall(sys.SYS_close_range, 3, 1000, 0);`, 'error', 'while loading'],
  'skips.ts': [`${declares} skip('no hardware');`, 'skip', 'no hardware'],
};

test('a file that does not load costs only itself', async () => {
  const files = Object.fromEntries(Object.entries(broken).map(([name, [body]]) => [name, source(body)]));
  const cwd = scratch({ ...files, 'good.ts': source(declares) });
  const { cases, stdout, code } = await results([...Object.keys(files), 'good.ts', '--timeout', '4'], {
    cwd,
  });
  expect(cases.map(({ fullName, status, reason }) => [fullName, status, reason])).toEqual([
    ...Object.entries(broken).map(([name, [, status, reason]]) => [
      name,
      status,
      expect.stringContaining(reason),
    ]),
    ['good.ts:global.t', 'pass', ''],
  ]);
  expect(stdout).toContain(
    '#  RUN           syntax.ts ...\n#          FAIL  syntax.ts\nnot ok 1 syntax.ts # ERROR syntax.ts:3:',
  );
  expect(code).toBe(1);
});

test('a case declared by work that the file did not await is not lost', async () => {
  const { statuses } = await runSource(
    `fs.promises.readdir('.').then(() => test('late', () => EXPECT_EQ(1, 2))); ${declares}`,
  );
  expect(statuses).toEqual({ 'global.t': 'pass', 'global.late': 'fail' });
});

test('a lone file loads once; one of several that declares differently the second time is an error', async () => {
  const cwd = scratch({
    'fickle.ts': source(
      "fs.writeSync(fs.openSync('loads', 'a'), 'x'); log('loading'); test('n' + fs.statSync('loads').size, () => {});",
    ),
    'good.ts': source(`log('loading'); ${declares}`),
  });
  expect((await results(['fickle.ts'], { cwd })).statuses).toEqual({ 'global.n1': 'pass' });
  const { cases, stdout } = await results(['fickle.ts', 'good.ts'], { cwd });
  expect(cases.map(({ status, reason }) => [status, reason])).toEqual([
    ['error', 'the file declared different cases when it was loaded again'],
    ['pass', ''],
  ]);
  expect(messages(stdout)).toEqual(['loading', 'loading']);
});
