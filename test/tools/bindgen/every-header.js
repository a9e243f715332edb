#!/usr/bin/env node
// Counts the linux/*.h that bindgen handles: the output type-checks and loads, and every field of every struct
// can be read. Fails if it cannot handle one that compiles alone. Usage: every-header.js [INCLUDE_DIR]

const { spawnSync } = require('node:child_process');
const { mkdirSync, mkdtempSync, readdirSync, rmSync, symlinkSync, writeFileSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { join, resolve } = require('node:path');
const { inspect } = require('node:util');
const { emit } = require('../../../dist/tools/bindgen/emit');
const { inspectHeaders } = require('../../../dist/tools/bindgen/inspect');

const root = resolve(__dirname, '../../..');
const [includeFolder = '/usr/include'] = process.argv.slice(2);
const flags = ['-I', includeFolder];
const headers = readdirSync(join(includeFolder, 'linux')).filter((name) => name.endsWith('.h'));
const failures = new Map();

function attempt(header, step) {
  try {
    if (!failures.has(header)) step();
  } catch (error) {
    failures.set(header, /error: .*/.exec(error.message)?.[0] ?? error.message);
  }
}

function compilesAlone(header) {
  const input = `#include <linux/${header}>\n`;
  return spawnSync('cc', [...flags, '-fsyntax-only', '-x', 'c', '-'], { input }).status === 0;
}

/** Leaves a .js beside each .ts. */
function typeCheck(folder) {
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(root, join(folder, 'node_modules/ktest'));
  const typeRoots = [join(root, 'node_modules/@types')];
  const compilerOptions = { strict: true, target: 'es2022', module: 'nodenext', types: ['node'], typeRoots };
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions }));
  const { status, stdout } = spawnSync(join(root, 'node_modules/.bin/tsc'), {
    cwd: folder,
    encoding: 'utf8',
  });
  const errors = [...stdout.matchAll(/^(\S+\.h)\.ts\(.*/gm)];
  if (status !== 0 && errors.length === 0) throw new Error(`tsc failed:\n${stdout}`);
  for (const [message, header] of errors) failures.set(header, message);
}

function readEveryField(path) {
  for (const type of Object.values(require(path))) {
    if (typeof type === 'function' && type.at) inspect(new type(), { depth: null, maxArrayLength: 1 });
  }
}

const folder = mkdtempSync(join(tmpdir(), 'ktest-every-header-'));
try {
  for (const header of headers) {
    attempt(header, () => {
      const text = emit([inspectHeaders([`linux/${header}`], 'cc', flags)], { origin: header });
      writeFileSync(join(folder, `${header}.ts`), text);
    });
  }
  typeCheck(folder);
  for (const header of headers) attempt(header, () => readEveryField(join(folder, `${header}.js`)));
} finally {
  rmSync(folder, { recursive: true, force: true });
}

const alone = headers.filter(compilesAlone);
const missed = alone.filter((header) => failures.has(header));
for (const [header, why] of failures) {
  console.log(`linux/${header} (${alone.includes(header) ? 'compiles' : 'does not compile'} alone): ${why}`);
}
console.log(
  `bindgen handles ${headers.length - failures.size} of ${headers.length} headers, ` +
    `and ${alone.length - missed.length} of the ${alone.length} that compile alone`,
);
process.exitCode = missed.length > 0 || alone.length === 0 ? 1 : 0;
