// Runs many cases that allocate heavily, and checks every verdict and the number of open descriptors.
// Usage: npm run soak -- [CASES]. It tests the Node that runs it.

const { spawn } = require('node:child_process');
const { mkdtempSync, rmSync, writeFileSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { join } = require('node:path');
const { createInterface } = require('node:readline');
const { descriptorCount, processTree } = require('./process-tree');

const PER_FILE = 1000;
const total = Number(process.argv[2] ?? 20_000);

/** A case's name ends in the way it must end. */
const suite = (count) => `import { readFile } from 'node:fs/promises';
import { EXPECT_EQ, fixture, skip, testF } from 'ktest';
import { _exit, fork, waitpid } from 'ktest/sys';

// Enough to make the collector run and the heap grow.
const allocate = () => Array.from({ length: 30_000 }, (_, index) => ({ index, text: 'item ' + index, list: [index] }));
const intact = (items) => EXPECT_EQ(true, items.every(({ index, text, list }) => text === 'item ' + index && list[0] === index));

const inherited = allocate();
const f = fixture('f', { setup: allocate, teardown: intact });
const endings = [
  ['pass', () => intact(inherited)],
  ['pass', async () => { await readFile(import.meta.filename); intact(allocate()); }],
  ['pass', (self) => { const status = new Int32Array(1), pid = fork(); if (!pid) { intact(self); _exit(0); } waitpid(pid, status, 0); EXPECT_EQ(0, status[0]); }],
  ['fail', (self) => EXPECT_EQ(0, self.length)],
  ['fail', () => process.kill(process.pid, 'SIGKILL')],
  ['skip', () => skip('as planned')],
];
for (let n = 0; n < ${count}; n++) testF(f, n + '_' + endings[n % endings.length][0], endings[n % endings.length][1]);
`;

async function soak(cwd) {
  const files = Array.from({ length: Math.ceil(total / PER_FILE) }, (_, index) => `s${index}.ts`);
  files.forEach((file, index) => {
    writeFileSync(join(cwd, file), suite(Math.min(PER_FILE, total - index * PER_FILE)));
  });
  const started = performance.now();
  const child = spawn(process.execPath, [join(__dirname, '../bin/ktest.js'), ...files], {
    cwd,
    stdio: ['ignore', 'pipe', 'ignore'],
  });
  const counts = { results: 0, wrong: 0, hangs: 0 };
  const descriptors = [];
  for await (const line of createInterface({ input: child.stdout })) {
    if (line.includes('terminated by timeout')) counts.hangs++;
    const [, not, wanted, directive] = /^(not )?ok \d+ \S+_(\w+)(?: # (\w+))?/.exec(line) ?? [];
    if (!wanted) continue;
    if (wanted !== (directive?.toLowerCase() ?? (not ? 'fail' : 'pass'))) counts.wrong++;
    if (++counts.results % 10 === 5)
      descriptors.push(Math.max(...processTree(child.pid).map(descriptorCount)));
  }
  // The least of several samples leaves out what is open only for a moment.
  const span = Math.ceil(descriptors.length / 4);
  const [early, late] = [descriptors.slice(0, span), descriptors.slice(-span)].map((samples) =>
    Math.min(...samples),
  );
  const seconds = ((performance.now() - started) / 1000).toFixed(0);
  console.log(
    `Node ${process.version}: ${counts.results} of ${total} cases in ${seconds} s, ${counts.wrong} wrong verdicts, ${counts.hangs} hangs; ` +
      `most descriptors in one process: ${early} early, ${late} late`,
  );
  return counts.results === total && counts.wrong === 0 && counts.hangs === 0 && late <= early;
}

const folder = mkdtempSync(join(tmpdir(), 'ktest-soak-'));
soak(folder).then((passed) => {
  rmSync(folder, { recursive: true });
  process.exitCode = passed ? 0 : 1;
});
