// What happens before a boot: finding the kernel and its modules, and saying what is missing.

import { execFileSync } from 'node:child_process';
import { symlinkSync } from 'node:fs';
import { join, relative } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { shellWord } from '../../src/shared/util/shell-word';
import { which } from '../../src/shared/util/which';
import { architecture } from '../../src/vm/architecture';
import { cpio, file } from '../../src/vm/cpio';
import { findKernel } from '../../src/vm/kernel';
import { ModuleCatalogue } from '../../src/vm/modules/catalogue';
import { shellWords } from '../../src/vm/shell-words';
import { ktest, scratch } from '../support/cli';
import { moduleFile } from './module-files';

const { image, qemu, consoleOption } = architecture();
const OPTIONS =
  `BLK_DEV_INITRD BINFMT_ELF BINFMT_SCRIPT PCI DEVTMPFS TMPFS PROC_FS SYSFS FUTEX EPOLL EVENTFD UNIX
  TMPFS_XATTR SIGNALFD ADVISE_SYSCALLS
  VIRTIO_PCI VIRTIO_CONSOLE NET_9P NET_9P_VIRTIO 9P_FS OVERLAY_FS ${consoleOption}`.split(/\s+/);
const config = (changes) => OPTIONS.map((option) => `CONFIG_${option}=${changes[option] ?? 'y'}\n`).join('');

test.each([
  [['--kernel', 'none'], '--kernel none: no such file'],
  [['--kernel', 'unbuilt'], 'build the kernel, or name its image'],
  [['--kernel', 'several'], 'holds several kernels'],
  [['--kernel', 'tree', '--kconfig', 'no-9p'], 'enable CONFIG_9P_FS=y CONFIG_OVERLAY_FS=y'],
  [['--kernel', 'tree', '--kconfig', 'modular'], 'needs the modules 9p, which are not in'],
  [['--kernel', 'tree', '--kconfig', 't.ts'], 'is not a kernel configuration'],
  [['--kernel', 'tree', '--modules', 't.ts'], '--modules t.ts: not a folder'],
  [['--kernel', 'tree', '--qemu-args', '"-m'], '--qemu-args has an open quote'],
  [['--kernel', 'tree', '--qemu-args', '-nonsense'], '-nonsense: invalid option'],
  [['--kernel', 'tree'], 'the guest did not boot: QEMU exited with code 1'],
  [['--kernel', 'tree', '--run-isolated', 'all'], "takes 'file' or 'case'"],
  [['--kernel', 'tree', '--console-log', 'none/log'], 'cannot write none/log'],
  [['--kernel', 'tree', '--no-fork'], '--no-fork does not go with --kernel'],
  [['--kernel-args', 'quiet'], '--kernel-args goes with --kernel'],
])('%j is refused', async (args, message) => {
  const cwd = scratch({
    't.ts': '',
    [`tree/${image}`]: 'no kernel',
    'tree/.config': config({}),
    'unbuilt/.config': '',
    'several/boot/vmlinuz-1.0': '',
    'several/boot/vmlinuz-2.0': '',
    'no-9p': config({ '9P_FS': 'n', OVERLAY_FS: 'n' }),
    modular: config({ '9P_FS': 'm' }),
  });
  const run = await ktest([...args, 't.ts'], { cwd });
  expect(run).toMatchObject({ code: 1, stdout: '', stderr: expect.stringContaining(message) });
});

test('a missing QEMU or busybox is named with its package', async () => {
  const cwd = scratch({ 't.ts': '', image: '' });
  const attempt = async () =>
    (await ktest(['--kernel', 'image', 't.ts'], { cwd, env: { PATH: cwd } })).stderr;
  expect(await attempt()).toContain('apt install qemu-system-');
  symlinkSync(which(qemu), join(cwd, qemu));
  symlinkSync(process.execPath, join(cwd, 'busybox'));
  expect(await attempt()).toContain('apt install busybox-static');
});

test.each([
  ['tree', {}, [`tree/${image}`, 'tree/.config', 'tree']],
  [`tree/${image}`, {}, [`tree/${image}`, 'tree/.config', 'tree']],
  ['tree', { modules: 'deb' }, [`tree/${image}`, 'tree/.config', 'deb/lib/modules/9.1']],
  ['deb', {}, ['deb/boot/vmlinuz-9.1', 'deb/boot/config-9.1', 'deb/lib/modules/9.1']],
  ['9.2/vmlinuz', {}, ['9.2/vmlinuz', '9.2/config', '9.2']],
  ['bare', {}, ['bare']],
])('--kernel %s %j', (path, { modules }, expected) => {
  const folder = scratch({
    [`tree/${image}`]: '',
    'tree/.config': '',
    'tree/include/config/kernel.release': '9.1\n',
    'deb/boot/vmlinuz-9.1': '',
    'deb/boot/config-9.1': '',
    'deb/lib/modules/9.1/modules.order': '',
    '9.2/vmlinuz': '..Linux version 9.2 (builder)',
    '9.2/config': '',
    bare: '',
  });
  const found = findKernel(join(folder, path), { modules: modules && join(folder, modules) });
  expect(
    [found.image, found.config, found.modules].flatMap((each) => (each ? relative(folder, each) : [])),
  ).toEqual(expected);
});

test('modules come after what they need, with or without depmod, however they are packed', async () => {
  const xz = (input) => execFileSync('xz', { input });
  const [top, middle, plain] = [
    moduleFile('depends=mid-dle', 'softdep=pre: crypto-x post: later', 'alias=fs-top', 'alias=pci:v1*'),
    moduleFile('depends=base'),
    moduleFile('depends='),
  ];
  const cipher = moduleFile('alias=crypto-x');
  const signed = (bytes) => xz(Buffer.concat([bytes, Buffer.from('~Module signature appended~\n')]));
  const folders = [
    {
      'a/top.ko.xz': signed(top),
      'mid-dle.ko.xz': signed(middle),
      'base.ko.xz': xz(plain),
      'cipher.ko.xz': xz(cipher),
    },
    {
      'top.ko.xz': xz(top),
      'mid-dle.ko.gz': gzipSync(middle),
      'base.ko': plain,
      'cipher.ko': cipher,
      'junk.ko': 'junk',
    },
    {
      'top.ko': top,
      'mid-dle.ko': middle,
      'base.ko': plain,
      'cipher.ko': cipher,
      'stale.ko': plain,
      'modules.order': 'top.o\nmid-dle.o\nbase.o\ncipher.o\n',
    },
    {
      'modules.dep':
        'k/top.ko.zst: k/mid-dle.ko k/base.ko\nk/mid-dle.ko: k/base.ko\nk/base.ko:\nk/cipher.ko:\n',
      'modules.alias': 'alias fs-top top\nalias pci:v1* top\nalias crypto-x cipher\n',
      'modules.softdep': 'softdep top pre: crypto-x post: later\n',
    },
  ];
  const warnings = [];
  for (const files of folders) {
    const context = { busybox: '', warn: (text) => warnings.push(text), isInterrupted: () => false };
    const { needs, aliases } = (await ModuleCatalogue.read(scratch(files), context)).tables();
    const lines = (text) => text.trim().split('\n').sort();
    expect(lines(needs)).toEqual(['base', 'cipher', 'mid_dle base', 'top cipher base mid_dle']);
    expect(lines(aliases)).toEqual(['crypto_x cipher', 'fs_top top']);
  }
  expect(warnings).toEqual([expect.stringMatching(/cannot read 1 of the modules.*junk\.ko/)]);
});

test('quoted words come back as they were', () => {
  const property = fc.property(fc.array(fc.string({ unit: fc.constantFrom(...'a \n\'"\\$,') })), (words) => {
    expect(shellWords('--flag', words.map(shellWord).join(' '))).toEqual(words);
  });
  fc.assert(property, { seed: 1 });
  expect(shellWords('--flag', ' -a  "b \\" c"d\\ e ')).toEqual(['-a', 'b " cd e']);
});

test('cpio reads the archive back', () => {
  const property = fc.property(fc.array(fc.uint8Array({ maxLength: 9 }), { maxLength: 6 }), (contents) => {
    const input = cpio(contents.map((data, index) => file('n'.repeat(index + 1), Buffer.from(data))));
    expect(execFileSync('cpio', ['-i', '--quiet', '--to-stdout'], { input })).toEqual(
      Buffer.concat(contents),
    );
  });
  fc.assert(property, { seed: 1, numRuns: 20 });
});
