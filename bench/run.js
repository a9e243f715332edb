// Times ktest beside its peers, all in one run. Usage: npm run bench -- [--runs N] [--only WORD] [KERNEL_TREE]

const { spawn, spawnSync } = require('node:child_process');
const { appendFileSync, mkdtempSync, rmSync, symlinkSync } = require('node:fs');
const { availableParallelism, cpus, release, tmpdir } = require('node:os');
const { join, resolve } = require('node:path');
const { parseArgs } = require('node:util');
const { SYS_wait4 } = require('../dist/forked/sys');
const { processTree, pssKiB } = require('./process-tree');
const { writeSuite } = require('./suites');

const { values, positionals } = parseArgs({
  options: { runs: { type: 'string', default: '5' }, only: { type: 'string', default: '' } },
  allowPositionals: true,
});
const root = join(__dirname, '..');
const selftests = positionals[0] && resolve(positionals[0], 'tools/testing/selftests');
const work = mkdtempSync(join(tmpdir(), 'ktest-bench-'));
process.on('exit', () => rmSync(work, { recursive: true, force: true }));
symlinkSync(join(root, 'node_modules'), join(work, 'node_modules'));

// It adds about 75 ms to every start of Node, and the peers start Node more often.
delete process.env.NODE_EXTRA_CA_CERTS;
process.env.NO_COLOR = '1';

/** A contender is a function that does the work once. It must print `proof`, so that a broken one cannot win. */
function contender(cwd, argv, proof) {
  return () => {
    const { status, stdout, stderr } = spawnSync(argv[0], argv.slice(1), {
      cwd,
      encoding: 'utf8',
      maxBuffer: 2 ** 28,
    });
    if (status !== 0 || !stdout.includes(proof))
      throw new Error(`${argv.slice(0, 3).join(' ')} failed:\n${stdout.slice(-500)}${stderr}`);
  };
}

const ktestArgv = (...args) => [process.execPath, join(root, 'bin/ktest.js'), ...args];

function ktest(fileCount, perFile, { flags = [], dialect = 'ktest', edit = false } = {}) {
  const { folder, files, cases } = writeSuite(work, dialect, fileCount, perFile);
  const run = contender(folder, ktestArgv(...flags, ...files), `pass:${cases} `);
  return () => {
    if (edit) appendFileSync(join(folder, files[0]), `// ${Date.now()}\n`);
    run();
  };
}

function nodeTest(fileCount, perFile) {
  const { folder, files, cases } = writeSuite(work, 'node', fileCount, perFile);
  return contender(
    folder,
    [process.execPath, '--test', '--test-concurrency=1', '--test-reporter=tap', ...files],
    `# pass ${cases}\n`,
  );
}

function vitest(fileCount, perFile, ...flags) {
  const { folder, cases } = writeSuite(work, 'vitest', fileCount, perFile);
  return contender(
    folder,
    [process.execPath, join(root, 'node_modules/vitest/vitest.mjs'), 'run', ...flags],
    `${cases} passed`,
  );
}

function cHarness(perFile, { timeCompiler }) {
  const { folder, files } = writeSuite(work, 'c', 1, perFile);
  const compile = contender(
    folder,
    ['gcc', timeCompiler ? '-O2' : '-O0', `-I${selftests}`, '-o', 'suite', files[0]],
    '',
  );
  const run = contender(folder, ['./suite'], `pass:${perFile} `);
  if (!timeCompiler) compile();
  return () => {
    if (timeCompiler) compile();
    run();
  };
}

const forkLoop = (count) =>
  contender(
    root,
    [process.execPath, '--single-threaded', 'bench/fork-loop.js', String(count), String(SYS_wait4)],
    `forked ${count}`,
  );

/** Median seconds by name. The contenders take turns, so that a busy spell slows them all. */
function race(contenders) {
  const entries = Object.entries(contenders).filter(([, run]) => run);
  const samples = entries.map(() => []);
  for (let round = 0; round < Number(values.runs); round++) {
    entries.forEach(([, run], index) => {
      const started = performance.now();
      run();
      samples[index].push((performance.now() - started) / 1000);
    });
  }
  const median = (list) => list.sort((a, b) => a - b)[list.length >> 1];
  return Object.fromEntries(entries.map(([name], index) => [name, median(samples[index])]));
}

function print(figures, unit = 's') {
  const [[firstName, first]] = Object.entries(figures);
  for (const [name, figure] of Object.entries(figures)) {
    const ratio = name === firstName ? '' : `  ${(figure / first).toFixed(2)} × ${firstName}`;
    console.log(`  ${name.padEnd(28)}${figure.toFixed(3).padStart(8)} ${unit}${ratio}`);
  }
}

async function peakPssMB(fileCount) {
  const { folder, files } = writeSuite(work, 'ktest', fileCount, 1);
  const [program, ...args] = ktestArgv(...files);
  const child = spawn(program, args, { cwd: folder, stdio: 'ignore' });
  let peak = 0;
  const sampler = setInterval(() => {
    peak = Math.max(
      peak,
      processTree(child.pid).reduce((sum, pid) => sum + pssKiB(pid), 0),
    );
  }, 50);
  const code = await new Promise((finish) => child.on('exit', finish));
  clearInterval(sampler);
  if (code !== 0) throw new Error('ktest failed');
  return (peak * 1024) / 1e6;
}

const sections = {
  '1,000 cases in 20 files, serial': () =>
    print(
      race({
        ktest: ktest(20, 50),
        'ktest, importing ktest/sys': ktest(20, 50, { dialect: 'ktest+sys' }),
        'node --test': nodeTest(20, 50),
        vitest: vitest(20, 50, '--no-file-parallelism'),
      }),
    ),
  '1,000 cases in 20 files, two jobs': () =>
    print(
      race({
        'ktest -j 2': ktest(20, 50, { flags: ['-j', '2'] }),
        'vitest --no-isolate': vitest(20, 50, '--no-isolate'),
      }),
    ),
  '100 files of one case': () =>
    print(
      race({
        ktest: ktest(100, 1),
        'node --test': nodeTest(100, 1),
        vitest: vitest(100, 1, '--no-file-parallelism'),
      }),
    ),
  'Edit a file of 100 cases, see results': () =>
    print(
      race({
        ktest: ktest(1, 100, { edit: true }),
        'gcc -O2 and run': selftests && cHarness(100, { timeCompiler: true }),
      }),
    ),
  'One more case (1,100 cases less 100, in one file)'() {
    const makers = { 'bare fork loop': forkLoop, ktest: (count) => ktest(1, count) };
    if (selftests) makers['C harness'] = (count) => cHarness(count, { timeCompiler: false });
    const names = Object.keys(makers);
    const times = race(
      Object.fromEntries(
        names.flatMap((name) => [100, 1100].map((count) => [name + count, makers[name](count)])),
      ),
    );
    print(Object.fromEntries(names.map((name) => [name, times[`${name}1100`] - times[`${name}100`]])), 'ms');
  },
  async 'Ten times the work'() {
    print(race({ '1,000 cases': ktest(20, 50), '10,000 cases': ktest(20, 500) }));
    print(race({ '100 files': ktest(100, 1), '1,000 files': ktest(1000, 1) }));
    console.log(`  Peak PSS of all processes for 1,000 files: ${(await peakPssMB(1000)).toFixed(0)} MB`);
  },
};

(async () => {
  console.log(
    `Node ${process.version}, Linux ${release()}, ${availableParallelism()} × ${cpus()[0].model}; median of ${values.runs}`,
  );
  for (const [title, measure] of Object.entries(sections).filter(([title]) => title.includes(values.only))) {
    console.log(`\n${title}`);
    await measure();
  }
})();
