// What a thread costs, against a bare Worker. Usage: node bench/threads.js [ANOTHER_CHECKOUT]
// Each figure is the median CPU time, of all threads, over several rounds in which the contenders take turns.

const { execFileSync } = require('node:child_process');
const { mkdtempSync, rmSync, writeFileSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { join, resolve } = require('node:path');

const ROUNDS = 5;
const THREADS = 4;
const CALLS = 2000;

const root = resolve(process.argv[2] ?? join(__dirname, '..'));

const TIMER = `
const cpu = () => Object.values(process.cpuUsage()).reduce((sum, each) => sum + each) / 1000;
const report = (name, ms) => console.log('figure', JSON.stringify([name, ms]));
async function timeEach(name, start) {
  for (let count = 0; count < ${THREADS}; count++) {
    const before = cpu();
    await start();
    report(name + (count ? ', later' : ', first'), cpu() - before);
  }
}
const runEmpty = (Worker) => new Promise((done) => new Worker('', { eval: true }).on('exit', done));`;

const PLAIN = `${TIMER}
timeEach('bare Worker in plain Node', () => runEmpty(require('node:worker_threads').Worker));`;

const SUITE = `import { Worker } from 'node:worker_threads';
import { EXPECT_EQ, test } from 'ktest';
import * as sys from 'ktest/sys';
${TIMER}
const work = (word) => EXPECT_EQ(0, sys.futex(word, sys.FUTEX_WAKE, 1));
// ktest's Worker adds its loader to the one that it extends.
test('bare', () => timeEach('bare Worker in a case', () => runEmpty(Object.getPrototypeOf(Worker))));
test('thread', () => timeEach('thread()', () => sys.thread(work, new Int32Array(1)).join()));
test('lasting', () => {
  const other = sys.lastingThread?.();
  if (!other) return;
  const [word, before, started] = [new Int32Array(1), cpu(), performance.now()];
  for (let count = 0; count < ${CALLS}; count++) other.run(work, word);
  report('a function on a lasting thread', (cpu() - before) / ${CALLS});
  report('the same in wall time', (performance.now() - started) / ${CALLS});
});`;

const figures = new Map();

function collect(args) {
  const output = execFileSync(process.execPath, args, { encoding: 'utf8' });
  for (const [, figure] of output.matchAll(/figure (\[.*\])/g)) {
    const [name, ms] = JSON.parse(figure);
    figures.set(name, [...(figures.get(name) ?? []), ms]);
  }
}

const folder = mkdtempSync(join(tmpdir(), 'ktest-bench-'));
try {
  writeFileSync(join(folder, 'suite.ts'), SUITE);
  for (let round = 0; round < ROUNDS; round++) {
    collect(['-e', PLAIN]);
    collect([join(root, 'bin/ktest.js'), join(folder, 'suite.ts')]);
  }
} finally {
  rmSync(folder, { recursive: true });
}

const median = (name) => figures.get(name).toSorted((a, b) => a - b)[figures.get(name).length >> 1];
for (const name of figures.keys())
  console.log(`${name.padEnd(34)} ${median(name).toPrecision(3).padStart(7)} ms`);
for (const which of ['first', 'later']) {
  const ratio = (where) =>
    (median(`thread(), ${which}`) / median(`bare Worker in ${where}, ${which}`)).toFixed(2);
  console.log(
    `A ${which} thread() is ${ratio('a case')} bare Workers in a case, and ${ratio('plain Node')} in plain Node`,
  );
}
