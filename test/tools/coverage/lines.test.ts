// From addresses to lines, on a small program that is compiled as a kernel is, for both architectures.

import { execFileSync } from 'node:child_process';
import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Coverage } from '../../../src/tools/coverage';
import { addedLines, changesSince } from '../../../src/tools/coverage/changes';
import { instructionsThatRan } from '../../../src/tools/coverage/flow';
import { sitesIn } from '../../../src/tools/coverage/sites';
import { decodeTraces } from '../../../src/tools/symbols/decode-trace';
import { findKernelSymbols } from '../../../src/tools/symbols/kernel-symbols';
import { ktest, scratch } from '../../support/cli';
import { testWith } from '../../support/tools';

const MAIN = `void work(int);
static inline __attribute__((always_inline)) void inlined(int n) {
  work(n);
}
int start_kernel(int n) {
  inlined(1);
  work(2);
  if (n) {
    work(3);
    work(4);
  }
  return 0;
}
`;
const FILES = {
  'init/main.c': MAIN,
  'stubs.c': 'void _stext(void) {} void work(int n) {} void __sanitizer_cov_trace_pc(void) {}',
  'my-module.c': 'void work(int);\nvoid in_module(void) {\n  work(1);\n}\n',
  'modules.order': '',
  '.gitignore': 'stubs.c\nmy-module.c\n',
};

const inFolder =
  (cwd) =>
  (program, ...args) =>
    execFileSync(program, args, { cwd, encoding: 'utf8' });

function commitAll(tree) {
  const run = inFolder(tree);
  run('git', 'init', '-q');
  run('git', 'add', '.');
  run('git', '-c', 'user.name=test', '-c', 'user.email=test@example.invalid', 'commit', '-qm', 'base');
}

function build(triplet) {
  const tree = scratch({ ...FILES, 'init/main.c': MAIN.replace(/work\([24]\)/g, 'before()') });
  const run = inFolder(tree);
  commitAll(tree);
  writeFileSync(join(tree, 'init/main.c'), MAIN);
  const compile = (...args) => run(`${triplet}-gcc`, '-g', '-O1', '-fno-pie', ...args);
  compile('-c', '-fsanitize-coverage=trace-pc', 'init/main.c');
  compile('-c', '-fsanitize-coverage=trace-pc', 'my-module.c', '-o', 'my-module.ko');
  compile('-nostdlib', '-static', '-Wl,--build-id,-e,start_kernel', 'main.o', 'stubs.c', '-o', 'vmlinux');
  const symbols = findKernelSymbols(join(tree, 'vmlinux'), {});
  /** The frame of the first call of `work` in a function. */
  const frameIn = (binary, name) => {
    const { start, end, section } = binary.code.find((each) => each.name === name);
    const listing = run(`${triplet}-objdump`, '-dr', `--disassemble=${name}`, binary.path);
    const after = /\bwork\b.*\n *([\da-f]+):\t/.exec(listing)[1];
    const offset = BigInt(`0x${after}`) + (binary.isModule ? section.address : 0n) - start;
    return `${name}+0x${offset.toString(16)}/0x${(end - start).toString(16)}`;
  };
  return { tree, symbols, frameIn };
}

function reach(coverage, addresses, more = {}) {
  const words = Buffer.from(BigUint64Array.from(addresses).buffer).toString('base64');
  const text = JSON.stringify({ addresses: words, execs: [], uncollected: 0, modules: [], ...more });
  coverage.take({ type: 'log', kind: 'note', text, isCoverage: true });
  coverage.take({ type: 'case-end', name: 'a', file: 't.ts', fullName: 'a', status: 'pass' });
}

for (const triplet of ['x86_64-linux-gnu', 'aarch64-linux-gnu']) {
  const withTools = testWith(`${triplet}-gcc`, 'git');

  withTools(`${triplet}: frames get their lines, unless they are of another build`, () => {
    const { symbols, frameIn } = build(triplet);
    const frame = frameIn(symbols.vmlinux, 'start_kernel');
    const ofModule = `${frameIn(symbols.module('my_module'), 'in_module')} [my_module]`;
    const untouched = [
      `${frame}0`,
      'unknown+0x1/0x2',
      `${frame} [absent]`,
      `WARNING: at init/main.c:3 ${frame}`,
    ];
    expect(decodeTraces([` ? ${frame}`, ofModule, ...untouched].join('\n'), symbols).split('\n')).toEqual([
      ` ? ${frame} init/main.c:3, inlined at init/main.c:6`,
      `${ofModule} my-module.c:3`,
      ...untouched,
    ]);
  });

  withTools(
    `${triplet}: reached addresses become lcov.info, records and a list of changed lines`,
    async () => {
      const { tree, symbols } = build(triplet);
      const { vmlinux } = symbols;
      const sites = sitesIn(vmlinux);
      const places = vmlinux.locateNow(sites);
      const outsideIf = sites.filter((site) => places.get(site)[0].line !== 9);
      const module = symbols.module('my_module');
      const [offset, loadedAt] = [0x200000n, 0xffffffffc0001000n];
      const inModule = sitesIn(module)[0] - module.code[0].section.address + loadedAt - offset;
      const coverage = new Coverage(symbols, join(tree, 'out'), 'HEAD');
      reach(
        coverage,
        [...outsideIf, inModule, 5n].map((site) => site + 1n),
        {
          textStart: (vmlinux.symbols.find(({ name }) => name === '_stext').address + offset).toString(16),
          modules: [{ name: 'my_module', sections: { '.text': loadedAt.toString(16) } }],
        },
      );
      expect((await coverage.finish()).slice(-3)).toEqual([
        "addresses in code without debug information, such as a module's: 1",
        'of 2 lines of code changed since HEAD, no case reached 1:',
        '  init/main.c:10: work(4);',
      ]);
      const [main, ofModule] = readFileSync(join(tree, 'out/lcov.info'), 'utf8').split('end_of_record');
      expect(main.split('\n')).toEqual(
        expect.arrayContaining([`SF:${tree}/init/main.c`, 'FNDA:1,start_kernel', 'DA:6,1', 'DA:9,0']),
      );
      expect(ofModule).toContain('FNDA:1,in_module');
      expect((await ktest(['coverage', '--dir=out', 'init/main.c:6'], { cwd: tree })).stdout).toBe('a\n');
    },
  );
}

testWith('x86_64-linux-gnu-gcc', 'git')('what would give wrong lines is refused', async () => {
  const { tree, symbols } = build('x86_64-linux-gnu');
  const out = join(tree, 'out');
  expect(() => new Coverage(symbols, out, 'nonesuch')).toThrow(/--coverage-diff: in .*nonesuch/);
  expect(() => new Coverage(symbols, join(tree, 'vmlinux/out'), undefined)).toThrow(
    /cannot write coverage to/,
  );
  expect(() => findKernelSymbols(join(tree, 'init/main.c'), {})).toThrow(/not a 64-bit ELF file/);
  expect(() => findKernelSymbols(undefined, {})).toThrow(/name it with --vmlinux/);
  const coverage = new Coverage(symbols, out, undefined);
  reach(coverage, [], {
    notes: Buffer.from('040000000400000003000000474e550001020304', 'hex').toString('base64'),
  });
  await expect(coverage.finish()).rejects.toThrow(/is not the kernel that ran/);
  inFolder(tree)('x86_64-linux-gnu-strip', '--strip-debug', 'vmlinux');
  expect(() => findKernelSymbols(join(tree, 'vmlinux'), {})).toThrow(/has no debug information/);
});

testWith('git')('changes are those of source files, tracked or not', () => {
  const tree = scratch({ 'a b.c': '1\n2\n', 'gone.c': 'x\n', 'same.h': '1\n', Makefile: '' });
  commitAll(tree);
  inFolder(tree)('git', 'rm', '-q', 'gone.c');
  for (const name of ['a b.c', 'new.h', 'Makefile']) appendFileSync(join(tree, name), '++ b/other.c\n');
  expect([...changesSince(tree, 'HEAD')]).toEqual([
    ['a b.c', [3]],
    ['new.h', [1]],
  ]);
});

test('no text of a changed line is taken for part of the patch', () => {
  const line = fc.constantFrom(
    '++ b/x.c',
    '@@ -1 +9 @@',
    'diff --git a/x b/x',
    'a\rdiff --git a/x b/x',
    'a\r@@ -1 +9 @@',
    '',
  );
  fc.assert(
    fc.property(fc.array(line, { minLength: 1 }), fc.integer({ min: 1, max: 999 }), (lines, first) => {
      const hunk = `@@ -1,0 +${first},${lines.length} @@\n${lines.map((text) => `+${text}\n`).join('')}`;
      const changes = addedLines(`diff --git a/f.c b/f.c\n--- a/f.c\n+++ b/f.c\n${hunk}`);
      expect([...changes]).toEqual([['f.c', lines.map((_, index) => first + index)]]);
    }),
    { seed: 1 },
  );
});

test('a block without a site ran only if it is the one way on from a block that did', () => {
  const texts = ['call', 'je 4 <f+4>', 'call', 'jmp 5 <f+5>', 'mov', 'ret'];
  const instructions = texts.map((text, index) => ({ address: BigInt(index), text }));
  const ran = (first, second) =>
    [
      ...instructionsThatRan(
        instructions,
        new Map([
          [0n, first],
          [2n, second],
        ]),
      ),
    ]
      .map(Number)
      .sort();
  expect(ran(true, false)).toEqual([0, 1, 4, 5]);
  expect(ran(true, true)).toEqual([0, 1, 2, 3, 5]);
  expect(ran(false, false)).toEqual([]);
});
