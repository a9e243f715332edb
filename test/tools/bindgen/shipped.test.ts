// Has the C compiler check every shipped struct and constant, on both architectures, without bindgen's help.
// KTEST_HEADERS names a folder with x64/ and arm64/, each the O= of a `make headers` in Linux 6.12. Another
// kernel's headers cannot judge them: masks grow, and reserved fields get names.

import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { compilers, parts, whole } from '../../../scripts/generate-bindings.json';
import { root, run } from '../../support/cli';
import { needs } from '../../support/tools';
import { asArchitecture, structs } from './support';

const require = createRequire(__filename);
const { placementsOf } = require('../../../dist/forked/sys/struct/struct-type');
const generated = join(root, 'dist/forked/sys/generated');
const shippedVersion = /Linux (\d+\.\d+)/.exec(readFileSync(join(generated, 'declarations.js'), 'utf8'))[1];
const { KTEST_HEADERS } = process.env;

/** What a header's macros use without including it. */
const NEEDS_AFTER = {
  'linux/sockios.h': ['asm/ioctls.h'],
  'linux/un.h': ['linux/sockios.h'],
  'linux/mount.h': ['asm/fcntl.h'],
  'linux/fs.h': ['linux/fiemap.h', 'linux/blktrace_api.h'],
};

function shippedFor(architecture) {
  for (const file of ['index.js', 'declarations.js']) delete require.cache[join(generated, file)];
  return asArchitecture(architecture, () => require(generated));
}

function compilerFor(architecture) {
  const include = ['-I', join(KTEST_HEADERS, architecture, 'usr/include')];
  return (input, ...args) =>
    spawnSync(compilers[architecture], [...include, '-D_GNU_SOURCE', '-w', ...args, '-x', 'c', '-'], {
      input,
      encoding: 'utf8',
      env: { ...process.env, LC_ALL: 'C' },
    });
}

/** How C spells a type, if the preprocessed `text` defines it. */
function spellingIn(text, name) {
  const tagged = new RegExp(`\\b(struct|union) ${name}\\s*\\{`).exec(text);
  if (tagged) return `${tagged[1]} ${name}`;
  return new RegExp(`^(  )?\\}[^;\\n]*\\b${name};`, 'm').test(text) ? name : undefined;
}

/** C has no offsetof for a bit-field, so this sets all its bits and compares the bytes. */
function bitFieldHolds(spelling, path, offset, shift, width) {
  const mask = ((1n << BigInt(width)) - 1n) << BigInt(offset * 8 + shift);
  const around = Array.from({ length: Math.ceil((shift + width) / 8) + 2 }, (_, i) => offset - 1 + i);
  const tests = around
    .filter((at) => at >= 0)
    .map((at) => `u.b[${at}] == ${(mask >> BigInt(at * 8)) & 255n}`);
  return `({ union { ${spelling} s; unsigned char b[sizeof(${spelling}) + 1]; } u; __builtin_memset(&u, 0, sizeof u); u.s.${path} = -1; ${tests.join(' && ')}; })`;
}

/** `[what, C condition]` for each field, those of unnamed inner structs too. */
function fieldClaims(spelling, type, prefix = '', base = 0) {
  return Object.entries(placementsOf(type)).flatMap(([name, [at, fieldType, shift, width]]) => {
    const [path, offset] = [prefix + name, base + at];
    const what = `${type.name}.${name}`;
    if (width) return [[what, bitFieldHolds(spelling, path, offset, shift, width)]];
    const member = `((${spelling} *)0)->${path}`;
    const isArray = Array.isArray(fieldType);
    const [sized, element] =
      isArray && fieldType[1] === 0 ? [`${member}[0]`, fieldType[0]] : [member, fieldType];
    const inner = isArray ? fieldType[0] : fieldType;
    return [
      [
        what,
        `__builtin_offsetof(${spelling}, ${path}) == ${offset} && sizeof(${sized}) == ${structs.sizeof(element)}`,
      ],
      ...(inner.name?.includes('.')
        ? fieldClaims(spelling, inner, `${path}${isArray ? '[0]' : ''}.`, offset)
        : []),
    ];
  });
}

function structClaims(text, type) {
  const spelling = spellingIn(text, type.name);
  if (!spelling) return [];
  const size = `sizeof(${spelling}) == ${type.size} && _Alignof(${spelling}) == ${type.align}`;
  return [[`size of struct ${type.name}`, size], ...fieldClaims(spelling, type)];
}

function constantClaims(defined, name, value) {
  const inC = name.replace(/^SYS_(?=[a-z_])/, '__NR_');
  if (!defined.has(inC)) return [];
  if (typeof value === 'string') return [[name, `!__builtin_strcmp(${inC}, ${JSON.stringify(value)})`]];
  return [[name, `(unsigned long long)(${inC}) == ${BigInt.asUintN(64, BigInt(value))}ull`]];
}

/** The claims that the compiler finds false, and those it cannot compile. */
function judge(cc, header, claims) {
  const program = (skipped) => {
    const lines = claims.map(([, condition], i) =>
      skipped.has(i)
        ? ''
        : `void wrong_${i}(void); void claim_${i}(void) { if (!(${condition})) wrong_${i}(); }`,
    );
    const late = ['stddef.h', 'linux/types.h', 'linux/ioctl.h', ...(NEEDS_AFTER[header] ?? [])]
      .map((name) => `#include <${name}>\n`)
      .join('');
    const early = header === 'linux/errqueue.h' ? '#include <linux/time.h>\n' : '';
    return `${early}#include <${header}>\n${late}#line 1 "claims"\n${lines.join('\n')}\n`;
  };
  const { stderr } = cc(program(new Set()), '-fsyntax-only', '-ftrack-macro-expansion=0');
  const unknown = new Set([...stderr.matchAll(/^claims:(\d+):\d+: error/gm)].map(([, line]) => line - 1));
  // The optimizer removes the call from each true claim.
  const assembly = cc(program(unknown), '-O1', '-S', '-o', '-');
  expect(assembly.stderr).toBe('');
  const wrong = [...assembly.stdout.matchAll(/wrong_(\d+)/g)].map(([, i]) => claims[i][0]);
  return { wrong, unknown: [...unknown].map((i) => claims[i][0]) };
}

test.for(Object.keys(compilers))(
  'the structs and constants for %s match the compiler',
  { timeout: 600_000 },
  (architecture, { skip }) => {
    needs({ skip }, `test -n "$KTEST_HEADERS" # Linux ${shippedVersion}'s headers in KTEST_HEADERS`);
    const cc = compilerFor(architecture);
    const versionText = cc(
      '#include <linux/version.h>\nLINUX_VERSION_MAJOR.LINUX_VERSION_PATCHLEVEL',
      '-E',
      '-P',
      '-dM',
    );
    const version = ['MAJOR', 'PATCHLEVEL']
      .map((part) => new RegExp(`_${part} (\\d+)`).exec(versionText.stdout)?.[1])
      .join('.');
    expect(version).toBe(shippedVersion);

    const shipped = shippedFor(architecture);
    const pending = new Map(Object.entries(shipped).filter(([, value]) => value !== undefined));
    const wrong = [];
    const unchecked = [];
    const libcFirst = parts.filter(({ header }) => header === 'signal.h');
    for (const { header, only = '' } of [...libcFirst, ...whole.map((header) => ({ header })), ...parts]) {
      const { stdout: text, status } = cc(`#include <${header}>`, '-E', '-P', '-dD');
      if (status !== 0) continue;
      const defined = new Set(
        [...text.matchAll(/^#define (\w+) |^\s*(\w+)\s*(?:=|,|$)/gm)].map((m) => m[1] ?? m[2]),
      );
      const claims = [...pending].flatMap(([name, value]) => {
        if (!new RegExp(only).test(name.replace(/^struct_/, ''))) return [];
        const found =
          typeof value === 'function' ? structClaims(text, value) : constantClaims(defined, name, value);
        if (found.length > 0) pending.delete(name);
        return found;
      });
      const verdict = judge(cc, header, claims);
      wrong.push(...verdict.wrong);
      // A later header may supply what a constant needs, as asm/termios.h does for TCGETS2.
      for (const what of verdict.unknown) {
        if (what in shipped) pending.set(what, shipped[what]);
        else unchecked.push(what);
      }
    }
    unchecked.push(...pending.keys());

    expect({ wrong, unchecked }).toEqual({ wrong: [], unchecked: [] });
  },
);

test('constants are plain data, which an ES module can import by name', async () => {
  const script = `
    import sys, { O_RDWR, timespec } from './dist/forked/sys/index.js';
    console.log(O_RDWR, timespec.size, Object.getOwnPropertyDescriptor(sys, 'O_RDWR').value);`;
  const { stdout, stderr } = await run(process.execPath, ['--input-type=module', '-e', script]);
  expect(stdout + stderr).toBe('2 16 2\n');
});
