// Has the compiler evaluate C expressions: each becomes data in an object file, which is then read back.

import { isUtf8 } from 'node:buffer';
import { UserError } from '../../shared/util/user-error';
import type { Value } from './model';
import { compile, readObject, type Toolchain } from './toolchain';

const SECTION = '.ktest';
const KIND = { unsigned: 1, signed: 2, float: 3, string: 4 };
/** A probe's index, kind, size of its text, integer and double take 8 bytes each. Its text follows. */
const TEXT_AT = 40;
const PROBE_ALIGN = 32;

/** One line of C. It is a function because gcc reports an unknown name only once in each. */
function probe(expression: string, index: number): string {
  const x = `(${expression})`;
  const choose = (test: string, yes: string, no: string) => `__builtin_choose_expr(${test}, ${yes}, ${no})`;
  const isString = `__builtin_types_compatible_p(__typeof__${x}, char[])`;
  const isFloat = `__builtin_classify_type${x} == 8`;
  const isPointer = `__builtin_classify_type${x} == 5`;
  const text = choose(isString, x, '""');
  const integer = choose(`${isString} || ${isFloat}`, '0', x);
  const bits = `(unsigned long long)${integer}`;
  const sign = `${choose(isPointer, '0', integer)} < 0 ? ${KIND.signed} : ${KIND.unsigned}`;
  return (
    `void ktest_probe_${index}(void) {` +
    // An address is a valid initializer, but only the linker knows it.
    `_Static_assert(__builtin_constant_p(${bits}), "not a constant");` +
    `_Static_assert(sizeof(0 + ${integer}) <= 8, "wider than 64 bits");` +
    `static const struct { unsigned long long index, kind, size, bits; double real; char text[sizeof ${text}]; }` +
    ` ktest_value __attribute__((used, section("${SECTION}"), aligned(${PROBE_ALIGN}))) = {` +
    `${index}, ${isString} ? ${KIND.string} : ${isFloat} ? ${KIND.float} : ${sign}, sizeof ${text}, ` +
    `${bits}, ${choose(isFloat, x, '0')}, ${text} }; }`
  );
}

const decode = (bytes: Buffer) =>
  isUtf8(bytes) ? bytes.toString() : new Error('a string that is not UTF-8');

function readProbes(dump: string): Map<number, Value | Error> {
  const rows = [...dump.matchAll(/^ +0x[0-9a-f]+ (.{35})/gm)];
  const data = Buffer.from(rows.map((row) => row[1].replaceAll(' ', '')).join(''), 'hex');
  const values = new Map<number, Value | Error>();
  for (let at = 0; at < data.length; ) {
    const [index, kind, size] = [0, 8, 16].map((field) => data.readUInt32LE(at + field));
    if (kind === KIND.string) values.set(index, decode(data.subarray(at + TEXT_AT, at + TEXT_AT + size - 1)));
    else if (kind === KIND.float) values.set(index, data.readDoubleLE(at + 32));
    else
      values.set(index, kind === KIND.signed ? data.readBigInt64LE(at + 24) : data.readBigUInt64LE(at + 24));
    at += Math.ceil((TEXT_AT + size) / PROBE_ALIGN) * PROBE_ALIGN;
  }
  return values;
}

/** `text` and `expressions` are preprocessed. Gives each expression's value, or the compiler's complaint. */
export function evaluate(toolchain: Toolchain, text: string, expressions: string[]): (Value | Error)[] {
  const refused = new Map<number, Error>();
  while (refused.size < expressions.length) {
    const probes = expressions.map((expression, index) =>
      refused.has(index) ? '' : probe(expression, index),
    );
    const { ok, stderr } = compile(toolchain, `${text}\n# 1 "ktest-probes"\n${probes.join('\n')}\n`);
    if (ok) {
      const values = readProbes(readObject(toolchain, '-x', SECTION));
      return expressions.map((_, index) => values.get(index) ?? refused.get(index) ?? new Error('no value'));
    }
    const before = refused.size;
    for (const [, line, message] of stderr.matchAll(/^ktest-probes:(\d+):(?:\d+:)? error: (.*)/gm)) {
      if (!refused.has(Number(line) - 1)) refused.set(Number(line) - 1, new Error(message));
    }
    if (refused.size === before) throw new UserError(`${toolchain.cc} failed:\n${stderr.trim()}`);
  }
  return expressions.map((_, index) => refused.get(index) as Error);
}
