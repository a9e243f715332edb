// Random structs, three ways: a C program, bindgen's output and a declaration by hand must write the same bytes.

import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { run, scratch } from '../../support/cli';
import { bindgen, load, structs } from './support';

const integer = fc.constantFrom('i8', 'u8', 'i16', 'u16', 'i32', 'u32', 'i64', 'u64');
const widthOf = (type) => Number(type.slice(1));

const { record } = fc.letrec((tie) => ({
  record: fc.record({
    kind: fc.constantFrom('struct', 'struct', 'union'),
    packed: fc.boolean(),
    align: fc.constantFrom(1, 1, 1, 4, 32),
    members: fc.array(tie('member'), { minLength: 1, maxLength: 5 }),
  }),
  member: fc.oneof(
    { maxDepth: 2 },
    fc.record({ type: integer, lengths: fc.array(fc.integer({ min: 1, max: 3 }), { maxLength: 2 }) }),
    integer.chain((type) =>
      fc.record({ type: fc.constant(type), bits: fc.integer({ min: 1, max: widthOf(type) }) }),
    ),
    integer.chain((type) => fc.record({ type: fc.constant(type), bits: fc.integer({ min: 1, max: 7 }) })),
    fc.record({ inner: tie('record'), anonymous: fc.boolean() }),
  ),
}));

let names = 0;

/** The record as C, as a declaration by hand, and the path and width of each integer in it. */
function spell({ kind, packed, align, members }, tag = '') {
  const declared = {};
  const leaves = [];
  const lines = members.map(({ type, lengths = [], bits, inner, anonymous }) => {
    const name = `m${names++}`;
    if (inner) {
      const nested = spell(inner);
      declared[name] = anonymous ? { anonymous: nested.type } : nested.type;
      leaves.push(
        ...nested.leaves.map((leaf) => (anonymous ? leaf : { ...leaf, path: `.${name}${leaf.path}` })),
      );
      return `${nested.c} ${anonymous ? '' : name};`;
    }
    declared[name] = bits
      ? { type, bits }
      : lengths.reduceRight((element, length) => [element, length], type);
    const last = lengths.map((length) => `[${length - 1}]`).join('');
    leaves.push({ path: `.${name}${last}`, width: bits ?? widthOf(type) });
    const suffix = bits ? `:${bits}` : lengths.map((length) => `[${length}]`).join('');
    return `${type.startsWith('u') ? 'u' : ''}int${widthOf(type)}_t ${name}${suffix};`;
  });
  const attributes = `__attribute__((aligned(${align})${packed ? ', packed' : ''}))`;
  const c = `${kind} ${attributes} ${tag} { ${lines.join(' ')} }`;
  return { c, leaves, kind, type: structs[kind](declared, { packed, align }) };
}

/** Its top bit is set, to tell signed from unsigned. */
const patternFor = (width) => BigInt.asUintN(width, 0x0123456789abcd35n) | (1n << BigInt(width - 1));

function describeInC({ kind, leaves }, index) {
  const stores = leaves.map(
    ({ path, width }) =>
      `memset(&it, 0x5a, sizeof it); it${path} = ${patternFor(width)}ull; show(&it, sizeof it, it${path} < 0);`,
  );
  return `{ ${kind} r${index} it; printf("%zu %zu\\n", sizeof it, _Alignof(it)); ${stores.join('\n')} }`;
}

function describeType(type, leaves) {
  const stores = leaves.map(({ path, width }) => {
    const it = new type();
    const bytes = structs.bytesOf(it).fill(0x5a);
    const isByte = new Function('it', `return Buffer.isBuffer(it${path.replace(/\[\d\]$/, '')})`)(it);
    const value = isByte ? Number(patternFor(width)) : patternFor(width);
    const negative = new Function('it', 'value', `it${path} = value; return it${path} < 0`)(it, value);
    return `${bytes.toString('hex')} ${Number(negative)}`;
  });
  return [`${type.size} ${type.align}`, ...stores];
}

test('layouts and stored bytes match those of the C compiler', async () => {
  const records = fc.sample(record, { seed: 7, numRuns: 150 }).map((shape, i) => spell(shape, `r${i}`));
  const cwd = scratch({
    'it.h': `#include <stdint.h>\n${records.map(({ c }) => `${c};`).join('\n')}\n`,
    'main.c': `#include <stdio.h>\n#include <string.h>\n#include "it.h"
      static void show(void *p, size_t size, int negative) {
        for (size_t i = 0; i < size; i++) printf("%02x", ((unsigned char *)p)[i]);
        printf(" %d\\n", negative);
      }
      int main(void) { ${records.map(describeInC).join('\n')} }`,
  });
  expect(await run('cc', ['-w', 'main.c', '-o', 'main'], { cwd })).toMatchObject({ code: 0 });
  const printed = (await run(join(cwd, 'main'), [])).stdout.trimEnd().split('\n');
  const generated = load(await bindgen(['it.h'], { cwd }));
  for (const [index, { c, type, leaves }] of records.entries()) {
    const expected = printed.splice(0, leaves.length + 1);
    expect(describeType(generated[`r${index}`], leaves), `bindgen: ${c}`).toEqual(expected);
    expect(describeType(type, leaves), `by hand: ${c}`).toEqual(expected);
  }
  expect(printed).toEqual([]);
});
