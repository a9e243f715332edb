import { createRequire } from 'node:module';
import { inspect } from 'node:util';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { run } from '../../support/cli';

const require = createRequire(__filename);
const {
  struct,
  union,
  sizeof,
  offsetof,
  bytesOf,
  cString,
  bindings,
} = require('../../../dist/forked/sys/struct');
const { addressOf } = require('../../../dist/forked/sys/address');

const hex = (memory) => bytesOf(memory).toString('hex');
const point = struct({ x: 'i16', y: 'i16' }, { name: 'point' });
const message = struct({ length: 'u16', items: ['u32', 0] }, { name: 'message' });
const holder = (member) => struct({ value: member }, { name: 'holder' });

describe('integers', () => {
  test.each([8, 16, 32, 64, 128])('%i bits keep every value that fits, and refuse the rest', (width) => {
    const [low, high] = [-(2n ** BigInt(width - 1)), 2n ** BigInt(width)];
    const property = fc.property(fc.bigInt(low * 4n, high * 2n), fc.boolean(), (value, signed) => {
      const it = new (holder(`${signed ? 'i' : 'u'}${width}`))({ value: 1 });
      const fits = value >= low && value < high;
      if (fits) it.value = value;
      else expect(() => Object.assign(it, { value })).toThrow(`holder.value has ${width} bits`);
      expect(BigInt(it.value)).toBe(fits ? BigInt[signed ? 'asIntN' : 'asUintN'](width, value) : 1n);
      expect(typeof it.value).toBe(width > 32 ? 'bigint' : 'number');
    });
    const examples = [low - 1n, low, high - 1n, high].map((edge) => [edge, false] as [bigint, boolean]);
    fc.assert(property, { seed: 1, examples });
  });

  test.each([
    ['u32', 1.5, /takes an exact integer, not 1.5/],
    ['u32', Number.NaN, /not NaN/],
    ['u32', '1', /holder.value takes an integer, not '1'/],
    ['u32', undefined, /not undefined/],
    ['u32', null, /not null/],
    ['u32', Buffer.alloc(1), /takes an integer/],
    ['u64', undefined, /not undefined/],
    ['u64', 'text', /takes an integer/],
    ['u64', 2 ** 53, /use a bigint/],
    ['u64', 0x80000000 | 0x100, />>> 0/],
    ['i64', Buffer.alloc(1), /takes an integer/],
    ['f32', 0.1, /Math.fround/],
    ['f64', 1n, /takes a number/],
    [{ type: 'u32', bits: 3 }, 8, /has 3 bits, too few for 8/],
    [['u8', 2], 'abc', /has 2 elements, too few for 3/],
    [['u8', 2], [256], /holder.value\[0\] has 8 bits/],
    [['u16', 2], 7, /takes an array/],
    [point, { z: 1 }, /point has no field z/],
    [point, [1, 2], /takes a point or an object of its fields/],
    [point, new message(), /not a message of another type/],
  ])('%o refuses %o', (member, value, complaint) => {
    expect(() => new (holder(member))({ value })).toThrow(complaint);
  });

  test('takes what C code writes for all ones and for bit 31', () => {
    expect(new (holder('u64'))({ value: -1 }).value).toBe(2n ** 64n - 1n);
    expect(new (holder('u32'))({ value: 0x80000000 | 1 }).value).toBe(0x80000001);
  });
});

describe('nesting and arrays', () => {
  const shape = struct({ corner: point, path: [point, 2], name: ['u8', 4], grid: [['u16', 2], 2] });

  test('are views of the same memory', () => {
    const it = new shape({ name: 'ab' });
    it.corner.y = -1;
    it.path[1].x = 2;
    it.name[2] = 0x63;
    it.grid[1][0] = 3;
    expect(hex(it)).toBe('0000ffff' + '0000000002000000' + '61626300' + '0000000003000000');
    expect(cString(it.name)).toBe('abc');
    expect(inspect(it.path)).toBe('[ { x: 0, y: 0 }, { x: 2, y: 0 } ]');
  });

  test('are replaced whole, or not at all', () => {
    const it = new shape({ corner: { x: 1, y: 2 }, name: 'abcd', path: [{ x: 1 }, { x: 2 }] });
    expect(() => Object.assign(it, { corner: { x: 5, y: 1e6 } })).toThrow(RangeError);
    expect(it.corner.x).toBe(1);
    it.corner = { y: 7 };
    it.name = 'z';
    it.path = [it.path[1], it.path[0]];
    expect(hex(it).slice(0, 32)).toBe('00000700' + '0200000001000000' + '7a000000');
  });

  test('refuse a bad index, a bad element and a misspelt field', () => {
    const it = new shape();
    for (const index of [-1, 2, 0.5, Number.NaN]) expect(() => it.path[index]).toThrow(/has 2 elements/);
    expect(() => Object.assign(it.grid[0], { 2: 0 })).toThrow(/no index 2/);
    expect(() => Object.assign(it.grid[0], { 1: 65536 })).toThrow(/has 16 bits/);
    expect(() => Object.assign(it, { nmae: 'x' })).toThrow(/nmae/);
  });

  test('array() lays instances side by side', () => {
    expect(hex(point.array([{ x: 1 }, new point({ y: 2 })]))).toBe('0100000000000200');
    expect(sizeof(point.array(3))).toBe(12);
    expect(() => point.array(-1)).toThrow(/whole number/);
  });

  test('an anonymous member lends its fields', () => {
    const type = struct({ tag: 'u8', _: { anonymous: union({ whole: 'u32', parts: point }) } });
    expect(offsetof(type, 'parts')).toBe(4);
    expect(new type({ whole: 0x20001 }).parts.y).toBe(2);
  });
});

describe('a flexible array', () => {
  test('gets its room from the initializer or from a length', () => {
    expect(hex(new message({ length: 2, items: [1, 2] }))).toBe('020000000100000002000000');
    expect(new message({}, 3).items.length).toBe(3);
    expect(sizeof(new message({}, 3))).toBe(4);
    expect(hex(new (struct({ text: ['u8', 0] }))({ text: 'a' }))).toBe('6100');
    expect(() => new point({}, 1)).toThrow(/no flexible array/);
  });

  test('runs to the end of the memory, through nesting too, but not into the next element', () => {
    const outer = struct({ id: 'u32', message });
    expect(outer.at(Buffer.alloc(19)).message.items.length).toBe(2);
    expect([...new outer({ message: { items: [5] } }).message.items]).toEqual([5]);
    expect(message.array(2)[0].items.length).toBe(0);
    expect(() => message.array([{ items: [1] }])).toThrow(/too few/);
  });

  test('is copied with its struct, and never cut short', () => {
    const full = new message({ items: [1, 2] });
    expect(hex(new message(full))).toBe(hex(full));
    const outer = new (struct({ message }))({ message: full });
    expect([...outer.message.items]).toEqual([1, 2]);
    expect(() => message.array([full])).toThrow(/too few/);
  });
});

describe('at()', () => {
  test('works on any view at any offset, shared memory too', () => {
    const words = new Uint32Array(new SharedArrayBuffer(16), 4, 2);
    point.at(words, 3).x = 0x0201;
    expect([...words]).toEqual([0x01000000, 0x02]);
    expect(() => point.at(words, 5)).toThrow('point needs 4 bytes at offset 5, in memory of 8');
    expect(() => point.at(words, -1)).toThrow(/whole number/);
    expect(() => point.at(4096n)).toThrow(/buffer view/);
  });
});

describe('pointers', () => {
  const vector = struct({ base: 'ptr', asInteger: 'u64' });

  test('hold the address of their target', () => {
    const target = new Uint8Array(8).subarray(2);
    const it = new vector({ base: target, asInteger: target });
    expect([it.base, it.asInteger]).toEqual([addressOf(target), addressOf(target)]);
    it.base = null;
    expect(it.base).toBe(0n);
  });

  test('keep their targets alive through copies, and let go of them', async () => {
    const script = `
      const { struct } = require('./dist/forked/sys/struct');
      const vector = struct({ base: 'ptr' });
      const watched = {};
      const target = (name) => new Uint8Array((watched[name] = new WeakRef(new ArrayBuffer(8))).deref());
      const kept = [
        new vector({ base: target('direct') }),
        vector.array([new vector({ base: target('copied') })]),
        new vector({ base: vector.array([{ base: target('chained') }]) }),
        new vector({ base: target('advanced') }),
        new vector({ base: target('cleared') }),
        vector.array([{ base: target('replaced') }]),
      ];
      kept[3].base += 4n;
      kept[4].base = null;
      kept[5][0] = {};
      new vector({ base: target('dropped') });
      setImmediate(() => {
        gc();
        console.log(kept.length, ...Object.keys(watched).filter((name) => watched[name].deref()));
      });`;
    const { stdout, stderr } = await run(process.execPath, ['--expose-gc', '-e', script]);
    expect(stdout + stderr).toBe('6 direct copied chained advanced\n');
  });

  test('an over-aligned struct gets aligned memory', () => {
    const page = struct({ first: 'u8' }, { align: 4096 });
    expect(addressOf(bytesOf(new page())) % 4096n).toBe(0n);
    expect(addressOf(bytesOf(page.array(2))) % 4096n).toBe(0n);
  });
});

test.each([
  [{ a: 'int' }, {}, /struct.a: 'int' is not a struct type/],
  [{ a: ['u8'] }, {}, /length of struct.a/],
  [{ a: { type: 'u8', bits: 9 } }, {}, /1 to 8 bits/],
  [{ a: { type: 'ptr', bits: 1 } }, {}, /no bit-field of 'ptr'/],
  [{ x: 'u8', _: { anonymous: point } }, {}, /two fields named x/],
  [{ rest: ['u8', 0], last: 'u8' }, {}, /flexible array rest must come last/],
  [{ 0: 'u8' }, {}, /cannot be named 0/],
  [{}, { align: 3 }, /power of two/],
  [{}, { pack: true }, /no option pack/],
])('the declaration %o %o is refused', (members, options, complaint) => {
  expect(() => struct(members, options)).toThrow(complaint);
});

describe('stored bindings', () => {
  test('of format 1 keep their meaning', () => {
    const { ioctl, layout, pick } = bindings(1, ['other', process.arch]);
    expect(ioctl('GET', 0x80004520, [1, 223], [0x10000, 16383])(3, 8)).toBe(0x80084523);
    const inner = layout('inner', 2, 2, () => ({ low: [0, 'u8', 0, 4], high: [0, 'i16', 4, 12] }));
    const outer = layout('outer', 8, 2, () => ({ id: [0, 'u16'], list: [4, [inner, 2]] }));
    expect(hex(new outer({ id: pick(1, 2), list: [{ low: 3, high: -2 }] }))).toBe('02000000e3ff0000');
  });

  test('are refused if they are newer, or for another architecture', () => {
    expect(() => bindings(2, [process.arch])).toThrow(/needs a newer ktest/);
    expect(() => bindings(1, ['other'])).toThrow(`are for other, not ${process.arch}`);
  });
});
