// Times ktest beside its peers and an earlier commit of its own, all in one run. See docs/performance.md.

const { spawn, spawnSync } = require('node:child_process');
const { appendFileSync, existsSync, mkdtempSync, readdirSync, rmSync, symlinkSync } = require('node:fs');
const { availableParallelism, cpus, release, tmpdir } = require('node:os');
const { join, resolve } = require('node:path');
const { parseArgs } = require('node:util');
const { SYS_wait4 } = require('../dist/forked/sys');
const { BASE_COMMIT, buildBase, copyWithout, root, TRICKS } = require('./copies');
const { pageTablesKiB, processTree, pssKiB } = require('./process-tree');
const { writeSuite } = require('./suites');

const text = { type: 'string' };
const { values, positionals } = parseArgs({
  options: {
    runs: text,
    only: { ...text, multiple: true },
    base: text,
    kernel: text,
    'kcov-kernel': text,
    'qemu-args': text,
  },
  allowPositionals: true,
});
const selftests = positionals[0] && resolve(positionals[0], 'tools/testing/selftests');
const work = mkdtempSync(join(tmpdir(), 'ktest-bench-'));
process.on('exit', () => rmSync(work, { recursive: true, force: true }));
symlinkSync(join(root, 'node_modules'), join(work, 'node_modules'));

// It adds about 75 ms to every start of Node, and the peers start Node more often.
delete process.env.NODE_EXTRA_CA_CERTS;
process.env.NO_COLOR = '1';

/** A contender is a function that does the work once. It must print `proof`, so that a broken one cannot win. */
function contender(cwd, argv, proof, statuses = [0]) {
  return () => {
    const { status, stdout, stderr } = spawnSync(argv[0], argv.slice(1), {
      cwd,
      encoding: 'utf8',
      maxBuffer: 2 ** 28,
    });
    if (!statuses.includes(status) || !stdout.includes(proof))
      throw new Error(`${argv.slice(0, 3).join(' ')} failed:\n${stdout.slice(-500)}${stderr}`);
  };
}

const ktestArgv = (copy, ...args) => [process.execPath, join(copy, 'bin/ktest.js'), ...args];

let base = values.base && resolve(values.base);

function baseCopy() {
  base ??= buildBase(join(work, 'base'));
  return base;
}

const inGuest = (kernel) => [
  '--kernel',
  resolve(kernel),
  ...(values['qemu-args'] ? [`--qemu-args=${values['qemu-args']}`] : []),
];

function ktest(fileCount, perFile, { flags = [], dialect = 'ktest', edit = false, copy = root } = {}) {
  const { folder, files, cases } = writeSuite(work, dialect, fileCount, perFile);
  const run = contender(folder, ktestArgv(copy, ...flags, ...files), `pass:${cases} `);
  return () => {
    if (edit) appendFileSync(join(folder, files[0]), `// ${Date.now()}\n`);
    run();
  };
}

const againstBase = (fileCount, perFile, options) => ({
  ktest: ktest(fileCount, perFile, options),
  [BASE_COMMIT]: ktest(fileCount, perFile, { ...options, copy: baseCopy() }),
});

/** A kernel that is built for coverage need not pass them all, but the run must reach its end. */
function examples(...flags) {
  const folder = join(root, 'examples');
  const files = readdirSync(folder).filter((name) => name.endsWith('.ts'));
  return contender(
    folder,
    ktestArgv(root, ...inGuest(values['kcov-kernel']), ...flags, ...files),
    ' error:0',
    [0, 1],
  );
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
function race(contenders, usualRuns = 3) {
  const runs = Number(values.runs ?? usualRuns);
  console.log(runs > 1 ? `  Median of ${runs}:` : '  One run:');
  const entries = Object.entries(contenders).filter(([, run]) => run);
  const samples = entries.map(() => []);
  for (let round = 0; round < runs; round++) {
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

/** Of all the run's processes together: their PSS, and their page tables, which it leaves out. */
async function peakMB(fileCount) {
  const { folder, files } = writeSuite(work, 'ktest', fileCount, 1);
  const [program, ...args] = ktestArgv(root, ...files);
  const child = spawn(program, args, { cwd: folder, stdio: 'ignore' });
  let peak = 0;
  const sampler = setInterval(() => {
    peak = Math.max(
      peak,
      processTree(child.pid).reduce((sum, pid) => sum + pssKiB(pid) + pageTablesKiB(pid), 0),
    );
  }, 500);
  const code = await new Promise((finish) => child.on('exit', finish));
  clearInterval(sampler);
  if (code !== 0) throw new Error('ktest failed');
  return (peak * 1024) / 1e6;
}

/** By the name that `--only` takes. `needs` is an option without which it is left out. */
const benchmarks = {
  cases: {
    title: '1,000 cases in 20 files, serial',
    measure: () => print(race(againstBase(20, 50))),
  },
  files: {
    title: '100 files of one case',
    measure: () => print(race(againstBase(100, 1), 5)),
  },
  scale: {
    title: 'Ten times the work',
    async measure() {
      print(race({ '1,000 cases': ktest(20, 50), '10,000 cases': ktest(20, 500) }, 1));
      print(race({ '100 files': ktest(100, 1), '1,000 files': ktest(1000, 1) }, 1));
      console.log(`  Peak memory for 1,000 files: ${(await peakMB(1000)).toFixed(0)} MB`);
    },
  },
  guest: {
    title: '--kernel, one case',
    needs: 'kernel',
    measure: () => print(race(againstBase(1, 1, { flags: inGuest(values.kernel) }))),
  },
  isolated: {
    title: '--kernel --run-isolated case, five cases',
    needs: 'kernel',
    measure: () =>
      print(race(againstBase(1, 5, { flags: [...inGuest(values.kernel), '--run-isolated', 'case'] }), 1)),
  },
  coverage: {
    title: 'The examples in a guest, without and with --coverage',
    needs: 'kcov-kernel',
    measure() {
      const folder = join(work, 'coverage');
      print(race({ plain: examples(), '--coverage': examples(`--coverage=${folder}`) }, 1));
      if (!existsSync(folder)) throw new Error('no coverage was written');
    },
  },
  peers: {
    title: 'Other runners: 1,000 cases in 20 files, serial and with two jobs; 100 files of one case',
    measure() {
      const serial = (...size) => ({
        ktest: ktest(...size),
        'node --test': nodeTest(...size),
        vitest: vitest(...size, '--no-file-parallelism'),
      });
      print(
        race({ ...serial(20, 50), 'ktest, importing ktest/sys': ktest(20, 50, { dialect: 'ktest+sys' }) }, 1),
      );
      print(
        race(
          {
            'ktest -j 2': ktest(20, 50, { flags: ['-j', '2'] }),
            'vitest --no-isolate': vitest(20, 50, '--no-isolate'),
          },
          1,
        ),
      );
      print(race(serial(100, 1), 1));
    },
  },
  edit: {
    title: 'Edit a file of 100 cases, see results',
    measure: () =>
      print(
        race({
          ktest: ktest(1, 100, { edit: true }),
          'gcc -O2 and run': selftests && cHarness(100, { timeCompiler: true }),
        }),
      ),
  },
  marginal: {
    title: 'One more case (1,100 cases less 100, in one file)',
    measure() {
      const makers = { 'bare fork loop': forkLoop, ktest: (count) => ktest(1, count) };
      if (selftests) makers['C harness'] = (count) => cHarness(count, { timeCompiler: false });
      const names = Object.keys(makers);
      const sizes = names.flatMap((name) => [100, 1100].map((count) => [name + count, makers[name](count)]));
      const times = race(Object.fromEntries(sizes), 1);
      print(
        Object.fromEntries(names.map((name) => [name, times[`${name}1100`] - times[`${name}100`]])),
        'ms',
      );
    },
  },
  tricks: {
    title: '1,000 cases in 20 files, without each thing that is there for speed alone',
    measure() {
      const without = Object.keys(TRICKS).map((trick, index) => [
        `no ${trick}`,
        ktest(20, 50, { copy: copyWithout(trick, join(work, `without-${index}`)) }),
      ]);
      print(race({ ktest: ktest(20, 50), ...Object.fromEntries(without) }));
    },
  },
};

/** A word of `--only` is a benchmark's name, or else part of its title. */
function choose(word) {
  const titled = Object.keys(benchmarks).filter((name) => benchmarks[name].title.includes(word));
  const names = Object.hasOwn(benchmarks, word) ? [word] : titled;
  if (names.length === 0)
    throw new Error(`no benchmark '${word}': try ${Object.keys(benchmarks).join(', ')}`);
  return names;
}

(async () => {
  const chosen = (values.only ?? ['']).flatMap(choose);
  console.log(`Node ${process.version}, Linux ${release()}, ${availableParallelism()} × ${cpus()[0].model}`);
  for (const name of chosen) {
    const { title, needs, measure } = benchmarks[name];
    console.log(`\n${name}: ${title}`);
    if (needs && !values[needs]) console.log(`  Left out: it needs --${needs} PATH`);
    else await measure();
  }
})();
