// Other architectures, short of a boot: what an image says, what a sysroot holds, and what is said when either is wrong.

import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { architecture } from '../../src/vm/architecture';
import { findKernel } from '../../src/vm/kernel';
import { farewellFinder } from '../../src/vm/shell';
import { esbuildFor, Sysroot } from '../../src/vm/sysroot';
import { ktest, scratch } from '../support/cli';
import { source } from '../support/results';

function bytes(parts) {
  const whole = Buffer.alloc(0x400);
  for (const [offset, text] of Object.entries<string>(parts)) whole.write(text, Number(offset), 'latin1');
  return whole;
}
const elf = (machine) => bytes({ 0: '\x7fELF\x02', 18: machine });
const efi = (machine, more = {}) => bytes({ 0: 'MZ', 60: '\x40', 64: `PE\0\0${machine}`, ...more });
const arm64Image = (flags) => bytes({ 24: flags, 56: 'ARMd', 99: 'Linux version 9.1 ' });
const packed = gzipSync(arm64Image('\x04'));
const wrapper = efi('\x64\xaa', { 4: 'zimg', 9: '\x04', 12: String.fromCharCode(packed.length) });
const other = architecture(process.arch === 'x64' ? 'arm64' : 'x64');

test.each([
  ['bzImage', bytes({ 514: 'HdrS' }), 'x86_64', 'max,la57=off,erms=off'],
  ['vmlinux', elf('\x3e'), 'x86_64', 'max,la57=off,erms=off'],
  ['Image, 4K', arm64Image('\x0a'), 'arm64', 'cortex-a72'],
  ['Image, 16K', arm64Image('\x0c'), 'arm64', 'max,pauth-impdef=on'],
  ['Image, 64K', arm64Image('\x0e'), 'arm64', 'cortex-a72'],
  ['Image.gz, 16K', packed, 'arm64', 'max,pauth-impdef=on'],
  [
    'vmlinuz.efi, 16K',
    Buffer.concat([wrapper, packed, Buffer.from('signed')]),
    'arm64',
    'max,pauth-impdef=on',
  ],
  ['vmlinuz.efi, packed otherwise', wrapper, 'arm64', 'cortex-a72'],
])('the architecture of %s', (_, image, name, cpu) => {
  expect(findKernel(join(scratch({ image }), 'image'), {})).toMatchObject({ arch: { name }, cpu });
});

test('an image that is cut short anywhere is left for QEMU to refuse', () => {
  const whole = Buffer.concat([wrapper, packed]);
  const property = fc.property(fc.oneof(fc.nat(80), fc.nat(whole.length)), (length) => {
    const image = join(scratch({ image: whole.subarray(0, length) }), 'image');
    expect(findKernel(image, { arch: 'aarch64' }).arch.name).toBe('arm64');
  });
  fc.assert(property, { seed: 1, numRuns: 50 });
});

test("a sysroot's links never lead to the host's files", () => {
  const arm64 = architecture('arm64');
  const root = scratch({ 'opt/node': elf('\xb7'), 'usr/lib/libc-2.so': '', [esbuildFor(arm64).place]: '' });
  mkdirSync(join(root, 'usr/bin'));
  const links = {
    bin: '/usr/bin',
    lib: '../../usr/lib',
    'usr/bin/node': '/opt/node',
    'usr/bin/sh': '/bin/dash',
    'usr/bin/loop': 'loop',
    'usr/bin/odd': 'node/odd',
    'usr/lib/libc.so.6': '/lib/libc-2.so',
  };
  for (const [path, target] of Object.entries(links)) symlinkSync(target, join(root, path));
  const sysroot = Sysroot.find(arm64, root);
  expect([...sysroot.programs]).toEqual([['node', join(root, 'opt/node')]]);
  expect(sysroot.libraries.get('/lib/libc.so.6')).toBe(join(root, 'usr/lib/libc-2.so'));
});

test.each([
  [['--kernel', 'Image', '--arch', 'amd64'], /--arch x86_64: \S+ is for arm64/],
  [['--kernel', 'Image', '--arch', 'mips'], "x86_64 and arm64, not 'mips'"],
  [['--kernel', 'riscv'], 'is for neither x86_64 nor arm64'],
  [['--kernel', 'both'], 'choose one with --arch'],
  [['--kernel', 'plain', '--arch', other.name], `run \`ktest sysroot ${other.name}\``],
  [['--kernel', 'Image', '--sysroot', 'none'], '--sysroot none: not a folder'],
  [['--kernel', 'Image', '--sysroot', 'both'], 'has no node in'],
  [['--kernel', 'Image', '--sysroot', 'x86'], 'is no program for arm64'],
  [['--kernel', 'Image', '--sysroot', 'bare'], 'needs its own esbuild'],
  [['--kernel', 'Image', '--sysroot', 'idle'], 'statically linked busybox in the sysroot'],
  [['--kernel', 'plain', '--share', 't.ts'], '--share t.ts: not a folder'],
  [['--kernel', 'plain', '--share', '/'], 'the guest needs its own /'],
  [['--kernel', 'plain', '--gdb=t.ts'], '--gdb=t.ts: that exists already'],
  [['--kernel', 'plain', '--gdb=:1234'], 'listens only on loopback'],
  [['--kernel', 'plain', '--gdb=65536'], 'takes a port from 1 to 65535'],
  [['install', '--arch', other.name, 'out'], `run \`ktest sysroot ${other.name}\``],
  [['sysroot', 'mips'], "not 'mips'"],
])('%j is refused', async (args, message) => {
  const cwd = scratch({
    't.ts': 'kept',
    plain: '',
    Image: arm64Image(''),
    riscv: efi('\x64\x50'),
    'both/arch/x86/boot/bzImage': '',
    'both/arch/arm64/boot/Image': '',
    'x86/bin/node': elf('\x3e'),
    'bare/bin/node': elf('\xb7'),
    'idle/bin/node': elf('\xb7'),
    [`idle/${esbuildFor(architecture('arm64')).place}`]: '',
  });
  const run = await ktest([...args, 't.ts'], { cwd, env: { XDG_CACHE_HOME: join(cwd, 'cache') } });
  expect(run).toMatchObject({ code: 1, stdout: '', stderr: expect.stringMatching(message) });
  expect(readFileSync(join(cwd, 't.ts'), 'utf8')).toBe('kept');
  expect(existsSync(join(cwd, 'out'))).toBe(false);
});

test('a download that fails is explained, and leaves the earlier sysroot', async () => {
  const cwd = scratch({
    'bin/apt-get': '#!/bin/sh\necho "E: no route" >&2; exit 100\n',
    'ktest/sysroot-arm64/kept': '',
  });
  const env = { XDG_CACHE_HOME: cwd, PATH: `${cwd}/bin:${process.env.PATH}` };
  const run = await ktest(['sysroot', 'arm64'], { cwd, env });
  expect(run).toMatchObject({ code: 1, stdout: '', stderr: expect.stringContaining('E: no route') });
  expect(readdirSync(join(cwd, 'ktest'), { recursive: true })).toEqual([
    'sysroot-arm64',
    'sysroot-arm64/kept',
  ]);
});

test('a folder of tests named sysroot still runs', async () => {
  const run = await ktest(['sysroot'], {
    cwd: scratch({ 'sysroot/a.test.ts': source("test('a', () => {});") }),
  });
  expect(run).toMatchObject({ code: 0, stdout: expect.stringContaining('ok 1 global.a') });
});

test("a shell's output and status come through, however they are cut", () => {
  const pieces = fc.array(fc.constantFrom('a', '\xff', '\x1b', '\x1b[m', '\x1b_ktest'));
  const property = fc.property(
    pieces,
    fc.nat(255),
    fc.integer({ min: 1, max: 30 }),
    (output, status, size) => {
      const sent = Buffer.from(
        `${output.join('')}\x1b_ktest-shell-exit ${`${status}`.padStart(3, '0')}`,
        'latin1',
      );
      const [passed, answers] = [[], []];
      const take = farewellFinder((chunk) => passed.push(chunk));
      for (let at = 0; at < sent.length; at += size) answers.push(take(sent.subarray(at, at + size)));
      expect(Buffer.concat(passed).toString('latin1')).toBe(output.join(''));
      expect(answers.filter((each) => each !== undefined)).toEqual([status]);
    },
  );
  fc.assert(property, { seed: 1 });
});
