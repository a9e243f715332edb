// Measures `ktest parse` beside tap-parser and, given a kernel tree, kunit.py, on generated logs.
// Usage: node bench/parse.js [KERNEL_TREE] [--sizes 50,500] [--shapes kunit,tap] [--runs 1]
// Times are CPU seconds of the whole process. Needs GNU time, and python3 for kunit.py.

const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const { tmpdir } = require('node:os');
const { join } = require('node:path');
const { parseArgs } = require('node:util');

const KTEST = join(__dirname, '../bin/ktest.js');
const SUITE_SIZE = 100;
const cases = (line) => Array.from({ length: SUITE_SIZE }, (_, at) => line(at + 1)).join('');

/** Each tool gets logs that it reads correctly: tap-parser knows no time stamps. */
const SHAPES = {
  kunit: {
    rivals: ['kunit.py'],
    header: (suites) => `[    1.000000] KTAP version 1\n[    1.000000] 1..${suites}\n`,
    suite(number) {
      const stamp = `[${(number / 1000).toFixed(6).padStart(12)}] `;
      const body = cases((at) => {
        const noise =
          at % 10 ? '' : `${stamp}usb 1-1: new high-speed USB device number ${at} using xhci_hcd\n`;
        return `${noise}${stamp}    # example_test_${at}: initializing\n${stamp}    ok ${at} example_test_${at}\n`;
      });
      const head = ['KTAP version 1', `# Subtest: suite_${number}`, `1..${SUITE_SIZE}`];
      return `${head.map((line) => `${stamp}    ${line}\n`).join('')}${body}${stamp}ok ${number} suite_${number}\n`;
    },
  },
  tap: {
    rivals: ['kunit.py', 'tap-parser'],
    header: (suites) => `TAP version 13\n1..${suites * SUITE_SIZE}\n`,
    suite: (number) =>
      cases((at) => {
        const id = (number - 1) * SUITE_SIZE + at;
        return `# checking that request ${id} is answered in order\nok ${id} group_${number}.example_test_${at}\n`;
      }),
  },
};

const TAP_PARSER = `
const { Parser } = require(${JSON.stringify(require.resolve('tap-parser'))});
require('node:fs').createReadStream(process.argv[1]).pipe(new Parser((all) => console.log('pass:' + all.pass)));`;

function tools(tree) {
  const ktest = (...flags) => [process.execPath, KTEST, 'parse', ...flags];
  return {
    'ktest --summary': ktest('--summary'),
    'ktest (pretty)': ktest(),
    'tap-parser': [process.execPath, '-e', TAP_PARSER],
    'kunit.py': tree && ['python3', '-B', join(tree, 'tools/testing/kunit/kunit.py'), 'parse'],
  };
}

/** Returns the number of cases. */
function writeLog(path, { header, suite }, megabytes) {
  const suites = Math.ceil((megabytes * 1e6) / suite(megabytes * 70).length);
  const fd = fs.openSync(path, 'w');
  fs.writeSync(fd, header(suites));
  for (let number = 1; number <= suites; number++) fs.writeSync(fd, suite(number));
  fs.closeSync(fd);
  return suites * SUITE_SIZE;
}

function measure(command, log, count, folder) {
  const usage = join(folder, 'usage');
  const script = 'set -o pipefail; command time -o "$0" -f "%U %S %M" "$@" | tail -n 5';
  const { status, stdout, stderr } = spawnSync('bash', ['-c', script, usage, ...command, log], {
    encoding: 'utf8',
  });
  const passed = /pass(?::|ed: )(\d+)|(\d+) passed/.exec(stdout);
  if (status !== 0 || Number(passed?.[1] ?? passed?.[2]) !== count) {
    throw new Error(
      `${command[1]} did not find ${count} passing cases (exit ${status}):\n${stdout}${stderr}`,
    );
  }
  const [user, system, kilobytes] = fs.readFileSync(usage, 'utf8').split(' ').map(Number);
  return { seconds: user + system, megabytes: kilobytes / 1024 };
}

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    sizes: { type: 'string', default: '50,500' },
    shapes: { type: 'string', default: 'kunit,tap' },
    runs: { type: 'string', default: '1' },
  },
});
const commands = tools(positionals[0] && fs.realpathSync(positionals[0]));
const folder = fs.mkdtempSync(join(tmpdir(), 'ktest-bench-'));
try {
  console.log('| Log | MB | Tool | CPU s | Peak MB | Time against --summary |\n|---|---|---|---|---|---|');
  for (const size of values.sizes.split(',').map(Number)) {
    for (const shape of values.shapes.split(',')) {
      const log = join(folder, 'log');
      const count = writeLog(log, SHAPES[shape], size);
      const actual = (fs.statSync(log).size / 1e6).toFixed(0);
      let base;
      for (const tool of ['ktest --summary', 'ktest (pretty)', ...SHAPES[shape].rivals]) {
        if (!commands[tool]) continue;
        const runs = Array.from({ length: Number(values.runs) }, () =>
          measure(commands[tool], log, count, folder),
        );
        const { seconds, megabytes } = runs.sort((a, b) => a.seconds - b.seconds)[runs.length >> 1];
        base ??= seconds;
        const cells = [
          shape,
          actual,
          tool,
          seconds.toFixed(2),
          megabytes.toFixed(0),
          (seconds / base).toFixed(1),
        ];
        console.log(`| ${cells.join(' | ')} |`);
      }
    }
  }
} finally {
  fs.rmSync(folder, { recursive: true });
}
