// Runs many cases that allocate heavily, and checks every verdict and the number of open descriptors.
// Then it runs cases whose children fail unawaited, many at once and with every CPU kept busy.
// Usage: npm run soak -- [CASES [BUSY_CASES]]. It tests the Node that runs it.

const { spawn } = require('node:child_process');
const { mkdtempSync, rmSync, writeFileSync } = require('node:fs');
const { availableParallelism, tmpdir } = require('node:os');
const { join } = require('node:path');
const { createInterface } = require('node:readline');
const { descriptorCount, processTree } = require('./process-tree');

const PER_FILE = 1000;
const total = Number(process.argv[2] ?? 20_000);
const busyTotal = Number(process.argv[3] ?? Math.ceil(total / 10));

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
  ['fail', (self) => { if (!fork()) EXPECT_EQ(0, self.length); }],
  ['skip', () => skip('as planned')],
];
for (let n = 0; n < ${count}; n++) testF(f, n + '_' + endings[n % endings.length][0], endings[n % endings.length][1]);
`;

const busySuite = (count) => `import { exec } from 'node:child_process';
import { once } from 'node:events';
import { EXPECT_EQ, test } from 'ktest';
import { fork, pause } from 'ktest/sys';

const fail = () => EXPECT_EQ(1, 2);
function compute(microseconds) {
  for (const start = process.cpuUsage(); ; ) {
    const { user, system } = process.cpuUsage(start);
    if (user + system > microseconds) return;
  }
}
const endings = [
  ['fail', () => { if (!fork()) fail(); }],
  ['fail', () => { if (!fork() && !fork()) fail(); }],
  ['fail', () => { if (!fork()) { compute(20_000); fail(); } }],
  ['fail', () => void exec('true', fail)],
  ['fail', () => { process.on('SIGUSR1', fail); process.kill(process.pid, 'SIGUSR1'); }],
  ['pass', () => { if (!fork()) EXPECT_EQ(1, 1); }],
  ['pass', () => { if (!fork()) pause(); }],
  ['pass', async () => { const sent = once(process, 'SIGUSR1'), me = process.pid; if (!fork()) process.kill(me, 'SIGUSR1'); else await sent; }],
];
for (let n = 0; n < ${count}; n++) test(n + '_' + endings[n % endings.length][0], endings[n % endings.length][1]);
`;

/** Each spins until this process has gone, at the latest. */
function startSpinners() {
  const spin = `while kill -0 ${process.pid}; do :; done`;
  // In sessions of their own, so that a scheduler that shares the CPUs out by session gives them their part.
  return Array.from({ length: 2 * availableParallelism() }, () =>
    spawn('sh', ['-c', spin], { stdio: 'ignore', detached: true }),
  );
}

async function soak(cwd, { title, suite, total, flags = [], countsDescriptors }) {
  const files = Array.from({ length: Math.ceil(total / PER_FILE) }, (_, index) => `s${index}.ts`);
  files.forEach((file, index) => {
    writeFileSync(join(cwd, file), suite(Math.min(PER_FILE, total - index * PER_FILE)));
  });
  const started = performance.now();
  const child = spawn(process.execPath, [join(__dirname, '../bin/ktest.js'), ...flags, ...files], {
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
    if (++counts.results % 10 === 5 && countsDescriptors)
      descriptors.push(Math.max(...processTree(child.pid).map(descriptorCount)));
  }
  // The least of several samples leaves out what is open only for a moment.
  const span = Math.ceil(descriptors.length / 4);
  const [early, late] = [descriptors.slice(0, span), descriptors.slice(-span)].map((samples) =>
    Math.min(...samples),
  );
  const seconds = ((performance.now() - started) / 1000).toFixed(0);
  console.log(
    `Node ${process.version}, ${title}: ${counts.results} of ${total} cases in ${seconds} s, ${counts.wrong} wrong verdicts, ${counts.hangs} hangs` +
      (countsDescriptors ? `; most descriptors in one process: ${early} early, ${late} late` : ''),
  );
  return counts.results === total && counts.wrong === 0 && counts.hangs === 0 && late <= early;
}

(async () => {
  const folder = mkdtempSync(join(tmpdir(), 'ktest-soak-'));
  const serial = await soak(folder, { title: 'serial', suite, total, countsDescriptors: true });
  const spinners = startSpinners();
  const busy = await soak(folder, { title: 'busy', suite: busySuite, total: busyTotal, flags: ['-j', '32'] });
  for (const spinner of spinners) spinner.kill();
  rmSync(folder, { recursive: true });
  process.exitCode = serial && busy ? 0 : 1;
})();
