import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { ktest, scratch } from '../../support/cli';
import { testWith } from '../../support/tools';
import { asArchitecture, bindgen, bindingsOf, load, structs, typeErrors } from './support';

const TRICKY = `
#ifndef IT_H
#define IT_H
#include <linux/types.h>
#include <stdlib.h>
struct request { __u32 id; __u64 address; char name[4]; _Bool on; long double wide; void (*call)(void); };
struct clash { union { struct { int pid; } kill; int code; } fields; enum { INNER = 9 } kind; };
struct delete { int class, constructor; };
struct opaque;
typedef struct { short sides[2]; div_t held; } shape_t;
typedef struct request request_t;
enum colour { RED = -1, GREEN, BIG = 1ULL << 40 };
#define GREEN GREEN
#define clash 3
#define c_pid fields.kill.pid
#define TOP_BIT (1U << 31)
#define ALL_ONES (~0ULL)
#define NEGATIVE (-100)
#define LETTER '{'
#define TEXT "it's" " a \\"{\\"\\n"
#define HALF 0.5
#define NOWHERE ((void *)1)
#define TWICE(x) ((x) * 2)
#define FOUR TWICE(2)
#define IT_GET _IOR('k', 1, struct request)
#define IT_SIZE _IOR('k', 2, size_t)
#define new 5
#define GONE 1
#undef GONE
extern int variable;
#define VARIABLE variable
#define ADDRESS (&variable)
#define WIDE ((__int128)1 << 100)
#define UNKNOWN_1 nowhere
#define UNKNOWN_2 (nowhere + 1)
#define INCOMPLETE sizeof(struct opaque)
#define INITIALIZER { 1, 2 }
#define OPEN_BRACKET TWICE(
#define INDIRECT OPEN_BRACKET 1
#define A_TYPE unsigned long
#define BINARY "\\377"
#define ACCENT "é"
#define IT_CLOEXEC O_CLOEXEC
#define second_side sides[1]
#define LAST 7
#endif
`;

describe.each(['cc', 'clang'])('with %s', (cc) => {
  testWith(cc)('every kind of definition comes out right, or is listed as left out', async () => {
    const text = await bindingsOf(TRICKY, '--cc', cc);
    const { request, request_t, struct_clash, struct_delete, shape_t, div_t, ...constants } = load(text);
    expect(constants).toEqual({
      RED: -1,
      GREEN: 0,
      BIG: 2n ** 40n,
      INNER: 9,
      clash: 3,
      TOP_BIT: 2 ** 31,
      ALL_ONES: 2n ** 64n - 1n,
      NEGATIVE: -100,
      LETTER: 123,
      TEXT: 'it\'s a "{"\n',
      HALF: 0.5,
      NOWHERE: 1,
      FOUR: 4,
      IT_GET: 0x80406b01,
      IT_SIZE: 0x80086b02,
      new_: 5,
      ACCENT: 'é',
      IT_CLOEXEC: 0x80000,
      LAST: 7,
    });
    expect([...text.matchAll(/^\/\/ {3}(\w+):/gm)].map(([, name]) => name).sort()).toEqual(
      'ADDRESS A_TYPE BINARY INCOMPLETE INDIRECT INITIALIZER OPEN_BRACKET TWICE UNKNOWN_1 UNKNOWN_2 VARIABLE WIDE'.split(
        ' ',
      ),
    );
    expect(new shape_t({ sides: [1, 2] }).second_side).toBe(2);
    expect(request_t).toBe(request);
    expect([request.size, request.align, structs.offsetof(request, 'call')]).toEqual([64, 16, 48]);
    expect(new struct_clash({ c_pid: 4 }).fields.code).toBe(4);
    expect(new struct_delete({ constructor: 2 }).constructor).toBe(2);
    expect(structs.sizeof(new struct_delete())).toBe(8);
    expect(new shape_t({ held: new div_t({ rem: 3 }) }).held.rem).toBe(3);
  });
});

test('any integer keeps its value', async () => {
  const values = fc.sample(fc.bigInt(-(2n ** 63n) + 1n, 2n ** 64n - 1n), { seed: 3, numRuns: 100 });
  values.push(...[31n, 32n, 53n].flatMap((n) => [2n ** n - 1n, 2n ** n, -(2n ** n), -(2n ** n) - 1n]));
  const lines = values.map((value, i) => `#define V${i} (${value}${value < 0 ? 'LL' : 'ULL'})`);
  const found = load(await bindingsOf(lines.join('\n')));
  const expected = values.map((value) => (value >= -(2 ** 31) && value < 2 ** 32 ? Number(value) : value));
  expect(values.map((_, i) => found[`V${i}`])).toEqual(expected);
});

test('the output and declarations by hand are typed', async () => {
  const use = `
    import { cString, iovec, struct, union } from 'ktest/sys';
    import { type colour, RED, request, shape_t, struct_clash } from './it';
    const it = new request({ id: 1, address: new iovec({ iov_base: 'text', iov_len: 4 }), name: 'abc' });
    it.address = 5;
    it.name = 'x';
    it.on = true;
    const own = struct({ a: { type: 'u64', bits: 3 }, b: ['i64', 2], _: { anonymous: union({ c: request }) } });
    const mine = new own({ b: [1, 2n], c: { id: 1 } });
    const clash = new struct_clash({ fields: { kill: { pid: 1 } } });
    export const read: [bigint, string, colour, number, bigint, number, number] = [
      it.address, cString(it.name), RED, mine.a, mine.b[0], mine.c.id, clash.fields.kill.pid,
    ];
    // @ts-expect-error
    new request({ di: 1 });
    // @ts-expect-error
    new own({ c: { id: 'one' } });
    // @ts-expect-error
    export const rounded: number = it.address;
    // @ts-expect-error
    new shape_t().sides[0] = 1n;`;
  expect(await typeErrors({ 'it.ts': await bindingsOf(TRICKY), 'use.ts': use })).toBe('');
});

test('kernel headers give their ioctl numbers and structs, and nothing of libc', async () => {
  const found = load(await bindgen(['linux/landlock.h', 'linux/tls.h', 'linux/rtc.h', 'sound/asound.h']));
  expect(found).toMatchObject({
    LANDLOCK_RULE_PATH_BENEATH: 1,
    TLS_1_3_VERSION: 0x0304,
    RTC_RD_TIME: 0x80247009,
    RTC_IRQP_READ: 0x8008700b,
    SNDRV_CTL_IOCTL_ELEM_READ: 0xc4c85512,
    SNDRV_PCM_FORMAT_S16_LE: 2,
  });
  expect([found.landlock_path_beneath_attr.size, found.snd_ctl_elem_value.size]).toEqual([12, 0x4c8]);
  expect(Object.keys(found).filter((name) => /^(EXIT_|TCGETS|CLOCK_|_IOC_|__BITS)/.test(name))).toEqual([]);
});

test('an ioctl number that takes arguments becomes a function, unless it is irregular', async () => {
  const text = await bindingsOf(`#include <linux/input.h>
    #include <linux/spi/spidev.h>
    #define SQUARED(n) _IOC(_IOC_READ, 'k', 1, (n) * (n))
    #define OF_TYPE(type) _IOR('k', 1, type)`);
  const { EVIOCGBIT, SPI_IOC_MESSAGE, SQUARED, OF_TYPE } = load(text);
  expect([EVIOCGBIT(1, 96), SPI_IOC_MESSAGE(2), SQUARED, OF_TYPE]).toEqual([
    0x80604521,
    0x40406b00,
    undefined,
    undefined,
  ]);
  expect(() => EVIOCGBIT(1, 16384)).toThrow('argument 2 of EVIOCGBIT is at most 16383, not 16384');
  expect(() => EVIOCGBIT(1)).toThrow(/argument 2 of EVIOCGBIT must be a whole number/);
  expect(await typeErrors({ 'it.ts': text })).toBe('');
});

test('-I comes before the machine, -D applies, and -o makes the folder', async () => {
  const cwd = scratch({
    'tree/linux/landlock.h': '#include <linux/mine.h>\n#define OWN_TREE LEVEL\n',
    'tree/linux/mine.h': '#define INCLUDED 1\n',
  });
  expect(await bindgen(['linux/landlock.h', '-Itree', '-D', 'LEVEL=3', '-o', 'out/it.ts'], { cwd })).toBe('');
  expect(load(readFileSync(join(cwd, 'out/it.ts'), 'utf8'))).toEqual({ INCLUDED: 1, OWN_TREE: 3 });
});

test('a header that the compiler only passes on to libc gives what libc defines', async () => {
  expect(load(await bindgen(['stdint.h']))).toMatchObject({ UINT16_MAX: 65535, INT64_MIN: -(2n ** 63n) });
});

test("a kernel tree's raw headers are met with the advice to run make headers", async () => {
  const cwd = scratch({
    'linux/include/uapi/linux/raw.h': 'struct raw { void __user *data; };\n',
    'linux/include/uapi/linux/plain.h': '#define PLAIN 1\n',
  });
  const advice =
    /is raw kernel source: run `make headers` in \S+\/linux, and pass -I \S+\/linux\/usr\/include\n$/;
  for (const [args, code] of [
    ['linux/raw.h -I linux/include/uapi', 1],
    ['linux/raw.h -I linux/include', 1],
    ['linux/include/uapi/linux/raw.h', 1],
    ['linux/plain.h -I linux/include/uapi', 0],
  ] as const) {
    expect(await ktest(['bindgen', ...args.split(' ')], { cwd })).toMatchObject({
      code,
      stderr: expect.stringMatching(advice),
    });
  }
});

test('bindings of format 1 still load and type-check', async () => {
  const text = readFileSync(join(__dirname, 'bindings-version-1.txt'), 'utf8');
  const { landlock_path_beneath_attr: rule, LANDLOCK_RULE_NET_PORT } = load(text);
  const bytes = structs.bytesOf(new rule({ allowed_access: 4, parent_fd: -1 }));
  expect([bytes.toString('hex'), LANDLOCK_RULE_NET_PORT]).toEqual(['0400000000000000ffffffff', 2]);
  expect(await typeErrors({ 'it.ts': text })).toBe('');
});

test('a header that takes libc for granted is given it', async () => {
  const { peer } = load(await bindingsOf('struct peer { struct sockaddr address; pid_t pid; };'));
  expect(peer.size).toBe(20);
});

test('a header may have a byte-order mark, CRLF, and any letters in its path', async () => {
  const cwd = scratch({ '試験 é/it.h': '\uFEFF#define A (1 + \\\r\n2)\r\n' });
  expect(load(await bindgen(['試験 é/it.h'], { cwd }))).toEqual({ A: 3 });
});

test('a header with nothing in it gives an empty module', async () => {
  expect(load(await bindingsOf(''))).toEqual({});
});

const CROSS = ['x86_64-linux-gnu-gcc', 'aarch64-linux-gnu-gcc'];

testWith(...CROSS)('one module serves an architecture for each --cc', async () => {
  const text = await bindgen(['linux/eventpoll.h', 'asm/stat.h', ...CROSS.flatMap((cc) => ['--cc', cc])]);
  const on = (architecture) => {
    const { O_DIRECTORY, epoll_event, stat } = asArchitecture(architecture, () => load(text));
    return [O_DIRECTORY, epoll_event.size, stat.size];
  };
  expect(on('x64')).toEqual([0o200000, 12, 144]);
  expect(on('arm64')).toEqual([0o40000, 16, 128]);
  expect(() => on('riscv64')).toThrow('these bindings are for x64 and arm64, not riscv64');
  expect(await typeErrors({ 'it.ts': text })).toBe('');
});

test.each([
  [[], /needs a header/],
  [['linux/nonesuch.h'], /cannot find linux\/nonesuch.h.* -I/],
  [['broken.h', '-o', 'kept.ts'], /cannot compile .*\n.*broken.h:2:.*nonesuch_t/s],
  [['needy.h'], /linux\/absent.h/],
  [['folder'], /is a folder/],
  [['a>b.h'], /cannot include/],
  [['fine.h', '-I', 'nowhere'], /-I nowhere: no such folder/],
  [['fine.h', '--cc', 'no-such-cc'], /cannot run no-such-cc \(not found\)/],
  [['fine.h', '--cc', 'cc -fno-such-flag'], /no-such-flag/],
  [['fine.h', '--cc', 'cc', '--cc', 'cc'], /different architecture/],
  [['fine.h', '-o', 'fine.h'], /TypeScript in a C header/],
  [['fine.h', '-o', 'folder'], /cannot write folder/],
  [['fine.h', '--frob'], /unknown option --frob/],
])('%j is refused with its cause', async (args, complaint) => {
  const cwd = scratch({
    'fine.h': '#define A 1\n',
    'broken.h': '\nstruct a { nonesuch_t b; };\n',
    'needy.h': '#include <linux/absent.h>\n',
    'folder/file': '',
    'kept.ts': 'before',
  });
  const { code, stdout, stderr } = await ktest(['bindgen', ...args], { cwd });
  expect({ code, stdout }).toEqual({ code: 1, stdout: '' });
  expect(stderr).toMatch(complaint);
  expect(stderr).not.toMatch(/\n +at /);
  expect(readFileSync(join(cwd, 'kept.ts'), 'utf8')).toBe('before');
});

test('--help goes to standard output', async () => {
  expect(await bindgen(['--help'])).toMatch(/^Usage: ktest bindgen/);
});
