// Asks the C compiler what some headers define: their types first, then the value of each name.

import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { UserError } from '../../shared/util/user-error';
import { parseDwarf } from './dwarf';
import { evaluate } from './evaluate';
import { findIoctlFamilies } from './ioctl-families';
import { expand, mayBeExpression } from './macros';
import type { Definitions } from './model';
import { addShorthand, findEnums, findRecords } from './records';
import { readSource, type Source } from './source';
import { asBytes, compile, preprocess, readObject, type Toolchain } from './toolchain';

/** What macros often use without including it, as `BLKGETSIZE64` does `size_t`. */
const FOR_MACROS = ['stddef.h', 'limits.h', 'stdint.h', 'linux/types.h', 'linux/ioctl.h', 'linux/const.h'];
/** What a header that does not compile alone usually takes for granted. */
const FOR_TYPES = ['stddef.h', 'stdint.h', 'sys/types.h', 'sys/time.h', 'sys/socket.h', 'linux/types.h'];
/** More of the same, included only when the compiler asks for it, since it may clash with libc. */
const ON_DEMAND: [complaint: RegExp, header: string][] = [
  [/'O_[A-Z]+'/, 'asm/fcntl.h'],
  [/'E[A-Z0-9]+'/, 'linux/errno.h'],
  [/'SIOC[A-Z]+'/, 'linux/sockios.h'],
  [/'(TIOC|FIO)[A-Z]+'/, 'asm/ioctls.h'],
  [/'struct sock_fprog'/, 'linux/filter.h'],
  [/'struct fiemap'/, 'linux/fiemap.h'],
  [/'struct blk_user_trace_setup'/, 'linux/blktrace_api.h'],
];
const DEBUG_FLAGS = ['-g', '-gdwarf-4', '-fno-eliminate-unused-debug-types'];

interface Unit {
  /** The `#include` lines that compiled. */
  program: string;
  source: Source;
}

const include = (header: string) => `#include <${asBytes(header)}>\n`;
const includeIfThere = (header: string) => `#if __has_include(<${header}>)\n${include(header)}#endif\n`;

/** Leaves an object file with the debug information of `program`. */
function tryCompile(toolchain: Toolchain, program: string, headers: string[]): Unit | undefined {
  const output = preprocess(toolchain, program, '-dD', '-dI');
  if (!output.ok) return undefined;
  const source = readSource(output.stdout, headers.map(asBytes));
  // With nothing to compile, some compilers write no debug information.
  const { ok } = compile(toolchain, `${source.text}\nint ktest_anchor;\n`, ...DEBUG_FLAGS);
  return ok ? { program, source } : undefined;
}

function compileHeaders(toolchain: Toolchain, headers: string[]): Unit {
  const bare = headers.map(include).join('');
  const after = FOR_MACROS.map(includeIfThere).join('');
  for (const program of [bare + after, bare, FOR_TYPES.map(includeIfThere).join('') + bare + after]) {
    const unit = tryCompile(toolchain, program, headers);
    if (unit) return unit;
  }
  // Once more with line markers, for errors that name the header's own lines.
  const output = preprocess(toolchain, bare);
  const { stderr } = output.ok ? compile(toolchain, output.stdout) : output;
  const missing = headers.find((header) => stderr.includes(`${header}: No such file`) && !existsSync(header));
  if (missing) throw new UserError(`cannot find ${missing}: name the folder that it is under with -I`);
  const complaint = stderr.trim().split('\n').slice(0, 20).join('\n');
  throw new UserError(`${toolchain.cc} cannot compile ${headers.join(' ')}:\n${complaint}`);
}

/** Sorts macros into the expressions to evaluate and those left out. */
function sortMacros(toolchain: Toolchain, { program, source }: Unit) {
  const expressions = new Map<string, string>();
  const leftOut = new Map<string, string>();
  const plain = source.macros
    .filter(({ body, parameters }) => !parameters && mayBeExpression(body))
    .map(({ name }) => name);
  const expansions = new Map(expand(toolchain, program, plain).map((text, index) => [plain[index], text]));
  for (const { name, body, parameters } of source.macros) {
    const text = expansions.get(name);
    if (body === '' || text === '') continue;
    if (text && mayBeExpression(text)) expressions.set(name, text);
    else leftOut.set(name, parameters ? 'takes arguments' : 'not an expression');
  }
  return { expressions, leftOut };
}

function integersOf(toolchain: Toolchain, { program, source }: Unit, uses: string[]): (bigint | undefined)[] {
  // The empty string is a value, but no integer.
  const expressions = expand(toolchain, program, uses).map((text) =>
    text && mayBeExpression(text) ? text : '""',
  );
  return evaluate(toolchain, source.text, expressions).map((value) =>
    typeof value === 'bigint' ? value : undefined,
  );
}

function definitionsOf(toolchain: Toolchain, unit: Unit): Definitions {
  const { architecture, text, isOwnLine } = unit.source;
  const entries = parseDwarf(readObject(toolchain, '--debug-dump=info'));
  if (entries.length === 0) throw new UserError(`${toolchain.cc} wrote no DWARF debug information`);
  const records = findRecords(entries, isOwnLine);
  const distinct = new Set(records.values());
  const { expressions, leftOut } = sortMacros(toolchain, unit);

  const enums = new Map<string, string[]>();
  for (const { name, members } of findEnums(entries, isOwnLine)) {
    if (name) enums.set(name, members);
    for (const member of members) if (!expressions.has(member)) expressions.set(member, member);
  }

  const alignments = [...distinct].map(({ spelling }) => `_Alignof(${spelling})`);
  const values = evaluate(toolchain, text, [...alignments, ...expressions.values()]);
  for (const [index, record] of [...distinct].entries()) {
    if (values[index] instanceof Error) throw new UserError(`${record.spelling}: ${values[index].message}`);
    record.align = Number(values[index]);
  }
  const constants: Definitions['constants'] = new Map();
  for (const [index, [name, expression]] of [...expressions].entries()) {
    const value = values[alignments.length + index];
    if (!(value instanceof Error)) constants.set(name, value);
    else if (!addShorthand(distinct, name, expression)) leftOut.set(name, value.message);
  }
  const ioctlFamilies = findIoctlFamilies(unit.source.macros, (uses) => integersOf(toolchain, unit, uses));
  for (const name of ioctlFamilies.keys()) leftOut.delete(name);
  return { architecture, constants, ioctlFamilies, enums, records, leftOut };
}

function inspectWith(toolchain: Toolchain, headers: string[]): Definitions {
  const unit = compileHeaders(toolchain, headers);
  const found = definitionsOf(toolchain, unit);
  const complaints = [...found.leftOut.values()].join('\n');
  const wanted = ON_DEMAND.flatMap(([complaint, header]) => (complaint.test(complaints) ? [header] : []));
  if (wanted.length === 0) return found;
  const wider = tryCompile(toolchain, unit.program + wanted.map(includeIfThere).join(''), headers);
  return wider ? definitionsOf(toolchain, wider) : found;
}

/** `headers` are spelt as in `#include <...>`, and are included in that order. */
export function inspectHeaders(headers: string[], cc: string, flags: string[]): Definitions {
  const scratch = mkdtempSync(join(tmpdir(), 'ktest-bindgen-'));
  try {
    return inspectWith({ cc, flags, scratch }, headers);
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}
