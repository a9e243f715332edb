#!/usr/bin/env node
// Writes src/forked/sys/generated from a kernel tree, with the generator behind `ktest bindgen`.
// generate-bindings.json lists the headers to take in part and whole. A part overrides a whole header.

const { execFileSync } = require('node:child_process');
const { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { join, resolve } = require('node:path');
const { emit } = require('../dist/tools/bindgen/emit');
const { fill, literal, typeOfAny } = require('../dist/tools/bindgen/emit-text');
const { inspectHeaders } = require('../dist/tools/bindgen/inspect');
const { heldRecords } = require('../dist/tools/bindgen/model');
const { compilers, parts, whole } = require('./generate-bindings.json');

const USAGE = 'Usage: npm run build && node scripts/generate-bindings.js KERNEL_TREE [BUILD_FOLDER]';
const OUTPUT = join(__dirname, '../src/forked/sys/generated');
const KERNEL_ARCH = { x64: 'x86_64', arm64: 'arm64' };

/** A header's own workings, which no test names. */
const INTERNAL = /^(_|X86_(?!EFLAGS_)|CX86_|CR0_|HWCAP|old|compat_|FRAME_SIZE$|HZ$)/;
const NOT_INTERNAL =
  /^(__NR_(?!syscalls)|_IOC_|_SC_|_LINUX_CAP|__W(ALL|CLONE|NOTHREAD)$|__user_cap_|__kernel_(timespec|itimerspec)$|__X32_|__O_TMPFILE$)/;

const isPublic = (name) => !INTERNAL.test(name) || NOT_INTERNAL.test(name);

/** Returns the include folder. The tree itself is not written to. */
function installHeaders(tree, architecture, scratch) {
  const out = join(scratch, architecture);
  const settings = [`ARCH=${KERNEL_ARCH[architecture]}`, `O=${out}`];
  execFileSync('make', ['-s', '-C', tree, ...settings, 'headers'], {
    stdio: ['ignore', 'ignore', 'inherit'],
  });
  return join(out, 'usr/include');
}

function kernelVersion(includeFolder) {
  const text = readFileSync(join(includeFolder, 'linux/version.h'), 'utf8');
  return ['MAJOR', 'PATCHLEVEL'].map((part) => new RegExp(`_${part} (\\d+)`).exec(text)[1]).join('.');
}

/** Each header is compiled alone, since the kernel's and libc's define many of the same names. */
function collect(architecture, includeFolder) {
  const all = {
    architecture,
    constants: new Map(),
    records: new Map(),
    ioctlFamilies: new Map(),
    enums: new Map(),
    leftOut: new Map(),
  };
  const add = (table, name, value) => table.has(name) || table.set(name, value);
  for (const { header, define = '_GNU_SOURCE', only = '' } of [
    ...parts,
    ...whole.map((header) => ({ header })),
  ]) {
    const found = inspectHeaders([header], compilers[architecture], ['-I', includeFolder, '-D', define]);
    const wanted = (table) => [...table].filter(([name]) => new RegExp(only).test(name) && isPublic(name));
    for (const [name, value] of wanted(found.constants)) add(all.constants, name, value);
    for (const [name, record] of wanted(found.records)) {
      for (const held of heldRecords(record)) add(all.records, held.name, held);
      add(all.records, name, record);
    }
  }
  // libc's own list of SYS_ names is only as new as libc.
  for (const [name, value] of [...all.constants]) {
    if (name.startsWith('__NR_')) all.constants.set(name.replace('__NR_', 'SYS_'), value);
  }
  return all;
}

const commas = (items) =>
  fill(
    items.map((item) => `${item},`),
    '  ',
  );

/** Thousands of `export const` take tens of milliseconds to load, so the constants are only declared. */
function declareConstants(targets, names) {
  const declared = names.map((name) => {
    const values = targets.map(({ constants }) => constants.get(name));
    return new Set(values).size === 1 ? `${name} = ${literal(values[0])}` : `${name}: ${typeOfAny(values)}`;
  });
  return `export declare const
${commas(declared).slice(0, -1)};

// Never run. Node follows it to learn the names that an ES module may import.
false && (module.exports = require('./names'));
`;
}

/** Their values come from JSON, the quickest thing that V8 parses, as far as JSON can hold them. */
function defineConstants(targets, names) {
  const isCommon = (name) => new Set(targets.map(({ constants }) => constants.get(name))).size === 1;
  const table = ({ constants }, keys) => {
    const isPlain = (name) => typeOfAny([constants.get(name)]) === 'number';
    const numbers = keys.filter(isPlain).map((name) => `"${name}":${constants.get(name)}`);
    const others = keys
      .filter((name) => !isPlain(name))
      .map((name) => `${name}: ${constants.has(name) ? literal(constants.get(name)) : 'undefined'}`);
    return `[\`\n${commas(numbers).slice(0, -1)}\n\`, {\n${commas(others)}\n}]`;
  };
  const differing = names.filter((name) => !isCommon(name));
  const own = targets.map((target) => `${target.architecture}: () => ${table(target, differing)}`);
  return `export * from './declarations';

type Table = [numbers: string, others: object];

const common: Table = ${table(targets[0], names.filter(isCommon))};

const byArchitecture: Record<string, () => Table> = { ${own.join(', ')} };

const own = byArchitecture[process.arch]();

module.exports = Object.assign(JSON.parse(\`{\${common[0]},\${own[0]}}\`), common[1], own[1], exports);
`;
}

/** The text of each file. */
function generate(tree, scratch) {
  const architectures = Object.keys(compilers);
  const folders = architectures.map((architecture) => installHeaders(tree, architecture, scratch));
  const targets = architectures.map((architecture, index) => collect(architecture, folders[index]));
  const names = [...new Set(targets.flatMap(({ constants }) => [...constants.keys()]))];
  const calls = names.flatMap((name) => /^SYS_(?:rt_)?(.*)/.exec(name)?.[1] ?? []);
  const origin = `scripts/generate-bindings.js from Linux ${kernelVersion(folders[0])}`;
  const structs = emit(
    targets.map((target) => ({ ...target, constants: new Map() })),
    { origin, runtime: '../struct', compact: true, taken: new Set([...names, ...calls, 'statvfs']) },
  );
  const banner = structs.slice(0, structs.indexOf('\n'));
  const structNames = [...structs.matchAll(/^export const (\w+)/gm)].map((match) => match[1]);
  const listed = commas([...structNames, ...names]);
  return {
    'declarations.ts': `${structs}\n${declareConstants(targets, names)}`,
    'index.ts': `${banner}\n\n${defineConstants(targets, names)}`,
    'names.ts': `${banner}\n// @ts-nocheck: Node scans this file for names, and nothing runs it.\n\nmodule.exports = {\n${listed}\n};\n`,
  };
}

const [tree, buildFolder, ...extra] = process.argv.slice(2);
if (!tree || extra.length > 0 || !existsSync(join(tree, 'include/uapi'))) {
  console.error(USAGE);
  process.exit(1);
}
const scratch = buildFolder ? resolve(buildFolder) : mkdtempSync(join(tmpdir(), 'ktest-headers-'));
try {
  for (const [file, text] of Object.entries(generate(resolve(tree), scratch))) {
    writeFileSync(join(OUTPUT, file), text);
  }
} finally {
  if (!buildFolder) rmSync(scratch, { recursive: true, force: true });
}
