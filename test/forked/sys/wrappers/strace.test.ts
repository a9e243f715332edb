// Each wrapper makes the system calls that the manual gives for it, and no others: a seccomp filter sees them all.

import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { bin, run, scratch } from '../../../support/cli';
import { testWith } from '../../../support/tools';
import { MARK, outcomesIn, testFile } from './programs';
import { namesIn, scenarios, sys, tableOf, wrappers } from './scenarios';

/** V8 and malloc may want memory at any moment, and a signal's handler ends in a call. */
const RUNTIME = ['mmap', 'munmap', 'mprotect', 'madvise', 'brk', 'rt_sigreturn'];
/** The status of a scenario for which this machine lacks namespaces or seccomp. */
const UNAVAILABLE = `status ${77 << 8}`;

const table = tableOf('System calls');

/** What the manual allows. Semicolons part the alternatives, and "libc" stands for any further calls. */
function alternativesFor(name) {
  const text = table.get(name) ?? (/^[A-Z_]+$/.test(name) ? 'none' : `\`${name}\``);
  return text.split('; ').map((each) => ({
    // The scenarios give `syscall` the number of close.
    calls: /that it is given/.test(each) ? ['close'] : namesIn(each).filter((word) => /^[a-z]/.test(word)),
    isOpen: /libc/.test(each),
  }));
}

/** The calls between the marks of each scenario. A program that is executed ends them too. */
function callsIn(folder) {
  const found = new Map();
  const mark = new RegExp(`^lseek\\(0xf+, (0|0x\\w+), 0x${MARK.toString(16)}\\)`);
  for (const file of readdirSync(folder)) {
    const lines = readFileSync(join(folder, file), 'utf8').split('\n');
    const start = lines.findIndex((line) => mark.test(line));
    const index = Number(mark.exec(lines[start])?.[1]);
    // The child of a fork under test passes only the second mark.
    const isChild = start >= 0 && !lines.slice(0, start).some((line) => line.startsWith('umask('));
    if (start < 0 || (isChild && /fork|clone/.test(scenarios[index].name))) continue;
    const calls = [];
    for (const line of lines.slice(start + 1)) {
      if (mark.test(line)) break;
      if (/^\w+\(/.test(line)) calls.push(nameOfCall(line.split('(')[0]));
      if (/^exec.* = 0$/.test(line)) break;
    }
    // Which of the two libc's fstat makes depends on its version.
    if (scenarios[index].name === 'fork' && calls[0] === 'fstat') calls[0] = 'newfstatat';
    found.set(index, calls);
  }
  return found;
}

/** strace shows a call that is newer than itself by its number. */
function nameOfCall(shown) {
  if (!shown.startsWith('syscall_0x')) return shown;
  const number = Number(shown.slice('syscall_'.length));
  return (
    Object.keys(sys)
      .find((name) => name.startsWith('SYS_') && sys[name] === number)
      ?.slice(4) ?? shown
  );
}

function isAllowed(made, { calls, isOpen }) {
  let next = 0;
  for (const call of made) {
    if (call === calls[next]) next++;
    else if (!RUNTIME.includes(call) && !(isOpen && next === calls.length)) return false;
  }
  return next === calls.length;
}

testWith('strace -o /dev/null true # strace')(
  'wrappers make the calls in the manual',
  { timeout: 600_000 },
  async () => {
    const cwd = scratch({ 'all.ts': testFile(), 'traces/.keep': '' });
    const strace = ['-ff', '-qq', '-e', 'raw=all', '-e', 'signal=none', '-o', 'traces/of'];
    const { code, stdout } = await run('strace', [...strace, process.execPath, bin, 'all.ts'], { cwd });
    expect(code, stdout).toBe(0);

    const outcomes = outcomesIn(cwd);
    const traces = callsIn(join(cwd, 'traces'));
    const unused = new Map(wrappers.map((name) => [name, new Set(alternativesFor(name).keys())]));
    const wrong = scenarios.flatMap(({ text, name }, index) => {
      if (outcomes[index] === UNAVAILABLE) unused.delete(name);
      if (outcomes[index] === UNAVAILABLE || outcomes[index] === 'RangeError') return [];
      const made = traces.get(index) ?? ['(did not run)'];
      const matching = [...alternativesFor(name).entries()].filter(([, allowed]) => isAllowed(made, allowed));
      for (const [at] of matching) unused.get(name)?.delete(at);
      return matching.length ? [] : [`${text}: ${made.join(' ') || 'none'}`];
    });
    expect(wrong).toEqual([]);
    // So that the manual claims nothing that was not seen.
    expect([...unused].filter(([, left]) => left.size > 0)).toEqual([]);
    expect([...table.keys()].filter((name) => !wrappers.includes(name))).toEqual([]);
  },
);
