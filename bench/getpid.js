// The cost of one getpid() through ktest/sys, koffi and C. Usage: node bench/getpid.js
// Each figure is the least CPU time per call of several rounds, in which the contenders take turns.

const { execFileSync } = require('node:child_process');
const { mkdtempSync, rmSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { join } = require('node:path');
const koffi = require('koffi');
const { getpid, SYS_getpid, syscall } = require('../dist/forked/sys');

const CALLS = 20_000;
const ROUNDS = 25;

const C_LOOP = `#include <unistd.h>
void loop(int calls) { while (calls--) getpid(); }`;

function compileLoop() {
  const folder = mkdtempSync(join(tmpdir(), 'ktest-bench-'));
  try {
    const library = join(folder, 'loop.so');
    execFileSync('cc', ['-O2', '-shared', '-fPIC', '-xc', '-o', library, '-'], { input: C_LOOP });
    return koffi.load(library).func('void loop(int)');
  } finally {
    rmSync(folder, { recursive: true });
  }
}

const libc = koffi.load('libc.so.6');
const koffiGetpid = libc.func('int getpid()');
const koffiSyscall = libc.func('long syscall(long)');

// A loop each, so that V8 sees one callee in it.
const contenders = {
  C: compileLoop(),
  'ktest getpid()'(calls) {
    for (let left = calls; left > 0; left--) getpid();
  },
  'koffi getpid()'(calls) {
    for (let left = calls; left > 0; left--) koffiGetpid();
  },
  'ktest syscall(SYS_getpid)'(calls) {
    for (let left = calls; left > 0; left--) syscall(SYS_getpid);
  },
  'koffi syscall(SYS_getpid)'(calls) {
    for (let left = calls; left > 0; left--) koffiSyscall(SYS_getpid);
  },
};

const best = {};
for (let round = 0; round < ROUNDS; round++) {
  for (const [name, loop] of Object.entries(contenders)) {
    const before = process.cpuUsage();
    loop(CALLS);
    const { user, system } = process.cpuUsage(before);
    best[name] = Math.min(best[name] ?? Infinity, ((user + system) * 1000) / CALLS);
  }
}
for (const [name, nanoseconds] of Object.entries(best)) {
  console.log(`${name.padEnd(26)} ${nanoseconds.toFixed(0).padStart(5)} ns`);
}
