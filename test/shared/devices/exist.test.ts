// `ktest devices`: recording a reference, finding it, and holding a machine against it.

import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { load } from 'js-yaml';
import { describe, expect, test } from 'vitest';
import { bin, ktest, root, run, scratch } from '../../support/cli';
import { strictTap } from '../../support/results';
import { device, machine } from './support';

const EFUSE = 'OF_NAME=efuse\nOF_FULLNAME=/soc/efuse@1000\n';
const FLASH = 'OF_NAME=flash\nOF_FULLNAME=/soc/spi@2000/flash@0\n';
const DEVICES = {
  ...device('bus/nvmem/devices/nvmem0', { uevent: FLASH }),
  ...device('bus/nvmem/devices/nvmem1', { uevent: EFUSE }),
  ...device('class/hwmon/hwmon0', {
    uevent: '',
    name: 'cpu\n',
    'device/uevent': 'DRIVER=heat\n',
    'firmware_node/uevent': 'MODALIAS=acpi:HEAT0001:\n',
    temp1_input: '40000\n',
  }),
  ...device('class/devlink/a--b'),
  'class/gpio/export': '',
  'class/hwmon/folder/uevent': '',
};
const TREE = { 'firmware/devicetree/base/compatible': 'acme,board-rev2\0acme,board\0' };
const DMI = {
  'devices/virtual/dmi/id/sys_vendor': 'Acme Inc.\n',
  'devices/virtual/dmi/id/product_name': 'PC 1/2\n',
};
const REFERENCE = 'acme,board-rev2.yaml';

async function recorded(files = {}) {
  const board = machine({ ...DEVICES, ...TREE, ...files });
  expect(await board.devices('--generate-reference')).toMatchObject({ code: 0, stderr: '' });
  return board;
}

describe('--generate-reference', () => {
  test('records the links of every bus and class but devlink, with their four files', async () => {
    const text = (await recorded()).read(REFERENCE);
    expect(text).toMatch(/^# ktest devices reference, version 1\n/);
    const info = {
      uevent: '',
      name: 'cpu\n',
      'device/uevent': 'DRIVER=heat\n',
      'firmware_node/uevent': 'MODALIAS=acpi:HEAT0001:\n',
    };
    const nvmem = [FLASH, EFUSE].map((uevent, at) => ({ sysname: `nvmem${at}`, info: { uevent } }));
    expect(load(text)).toEqual({
      bus: { nvmem: { count: 2, devices: nvmem } },
      class: { hwmon: { count: 1, devices: [{ sysname: 'hwmon0', info }] } },
    });
  });

  test('overwrites only when asked', async () => {
    const board = await recorded();
    const before = board.read(REFERENCE);
    board.remove('class/hwmon');
    const refused = await board.devices('--generate-reference');
    expect(refused).toMatchObject({ code: 1, stderr: expect.stringContaining('add --overwrite') });
    expect(board.read(REFERENCE)).toBe(before);
    expect((await board.devices('--generate-reference', '--overwrite')).code).toBe(0);
    expect(board.read(REFERENCE)).not.toContain('hwmon');
    expect(readdirSync(board.cwd).sort()).toEqual([REFERENCE, 'sys']);
  });

  test('names the file after DMI, in a folder that it makes, and finds it there', async () => {
    const board = machine({ ...DEVICES, ...DMI });
    const { stdout } = await board.devices('--generate-reference', '--reference-dir', 'boards');
    expect(stdout).toBe('Recorded 3 devices of 2 subsystems in boards/Acme Inc.,PC 1_2.yaml\n');
    expect((await board.check('--reference-dir', 'boards')).code).toBe(0);
  });

  test('prints the reference for -', async () => {
    const board = await recorded();
    expect((await board.devices('--generate-reference', '--reference', '-')).stdout).toBe(
      board.read(REFERENCE),
    );
    expect(existsSync(join(board.cwd, '-'))).toBe(false);
  });

  test("records this machine's own sysfs, which then passes", async () => {
    const cwd = scratch();
    expect((await ktest(['devices', '--generate-reference', '--reference', 'r.yaml'], { cwd })).code).toBe(0);
    const { code, stdout } = await ktest(['devices', '--reference', 'r.yaml', '-t', 'cpu', '-t', 'mem'], {
      cwd,
    });
    expect(stdout).toMatch(/^ok \d+ bus\.cpu$/m);
    expect(code).toBe(0);
  });
});

describe('a run', () => {
  test('gives a result per subsystem, as valid TAP', async () => {
    const { code, stdout, statuses } = await (await recorded()).check();
    expect(statuses).toEqual({ 'bus.nvmem': 'pass', 'class.hwmon': 'pass' });
    expect(stdout).toMatch(/^TAP version 13\n1\.\.2\n/);
    expect(strictTap(stdout).problems).toEqual([]);
    expect(stdout).not.toContain('Warning');
    expect(code).toBe(0);
  });

  test('names the missing device even when another has taken its number', async () => {
    const board = await recorded();
    board.remove('bus/nvmem/devices/nvmem1');
    board.add({ 'bus/nvmem/devices/nvmem0/uevent': `${EFUSE}NEW=1\n` });
    const { code, statuses, byName } = await board.check();
    expect(statuses).toEqual({ 'bus.nvmem': 'fail', 'class.hwmon': 'pass' });
    const [, expected, found, missing] = byName['bus.nvmem'].log.split(/Expected:|Found:|Likeliest missing:/);
    const named = (text) => [...text.matchAll(/OF_NAME=(\w+)/g)].map((match) => match[1]);
    expect([expected, found, missing].map(named)).toEqual([['flash', 'efuse'], ['efuse'], ['flash']]);
    expect(code).toBe(1);
  });

  test('fails a subsystem that is gone, and its command to rerun fails it again', async () => {
    const board = await recorded();
    board.remove('class/hwmon');
    const { byName } = await board.check();
    expect(byName['class.hwmon'].log).toContain('Expected 1, found 0');
    const command = byName['class.hwmon'].rerun.replace('npx ktest', `'${process.execPath}' '${bin}'`);
    const again = await run('sh', ['-c', command], { cwd: board.cwd });
    expect(again.stdout).toMatch(/^not ok 1 class\.hwmon/m);
  });

  test('passes with a warning where there are more devices or subsystems', async () => {
    const board = await recorded();
    board.add({ ...device('class/hwmon/hwmon1'), ...device('bus/usb/devices/usb1') });
    const { code, stdout } = await board.check();
    expect(stdout).toMatch(/Warning: found 2 devices and expected 1; update the reference/);
    expect(stdout).toMatch(/Warning: not recorded: bus\.usb; update the reference/);
    expect(code).toBe(0);
  });

  test('takes the most specific compatible that has a file, and skips a count of 0', async () => {
    const board = machine({ ...DEVICES, ...TREE }, { 'acme,board.yaml': 'bus: {nvmem: {count: 3}}' });
    expect((await board.check()).statuses).toEqual({ 'bus.nvmem': 'fail' });
    board.add({ [`../${REFERENCE}`]: 'bus: {nvmem: {count: 0}}' });
    expect((await board.check()).statuses).toEqual({ 'bus.nvmem': 'skip' });
  });

  test("takes a run's options", async () => {
    const board = await recorded();
    expect((await board.check('-thwmon')).statuses).toEqual({ 'class.hwmon': 'pass' });
    expect((await board.devices('--reporter', 'ktap')).stdout).toMatch(/^KTAP version 1\n/);
    expect((await board.devices('-l')).stdout).toContain('nvmem');
  });

  test('as a plain test file skips without a reference, and runs with one', async () => {
    const board = machine({ ...DEVICES, ...TREE });
    const plain = () =>
      ktest([join(root, 'examples/devices-exist.ts')], { cwd: board.cwd, env: { KTEST_SYSFS: 'sys' } });
    expect((await plain()).stdout).toMatch(/^ok 1 .* # SKIP no reference was found.*--generate-reference/m);
    await board.devices('--generate-reference');
    expect((await plain()).stdout).toMatch(/^ok 1 bus\.nvmem$/m);
  });
});

test('--compare lists what is gone and what is new, and fails only on what is gone', async () => {
  const board = await recorded();
  const compare = (...files) => ktest(['devices', '--compare', ...files], { cwd: board.cwd });
  board.remove('bus/nvmem/devices/nvmem0');
  await board.devices('--generate-reference', '--reference', 'new.yaml');
  const flash = '  - nvmem0\n    uevent: OF_NAME=flash OF_FULLNAME=/soc/spi@2000/flash@0\n';
  expect(await compare(REFERENCE, 'new.yaml')).toMatchObject({
    code: 1,
    stdout: `bus.nvmem: 2 -> 1, likeliest missing:\n${flash}Subsystems: 1 with fewer devices, 0 with more, 1 unchanged\n`,
  });
  expect(await compare('new.yaml', REFERENCE)).toMatchObject({
    code: 0,
    stdout: `bus.nvmem: 1 -> 2, likeliest new:\n${flash}Subsystems: 0 with fewer devices, 1 with more, 1 unchanged\n`,
  });
});

test.each([
  [TREE, [], /tried 'acme,board-rev2.yaml', 'acme,board.yaml'.*ktest devices --generate-reference/],
  [{}, [], /neither a device-tree compatible nor a DMI.*--generate-reference --reference FILE/],
  [{}, ['--generate-reference'], /give --reference FILE/],
  [{}, ['--reference', 'none.yaml'], /cannot read none.yaml: no such file/],
  [{}, ['--reference='], /an empty one/],
  [{}, ['board.yaml'], /a reference goes after --reference/],
  [{}, ['--overwrite'], /--overwrite goes with --generate-reference/],
  [{}, ['--ids', 'x'], /--ids goes with --unprobed/],
  [{}, ['--unprobed', '--reference', 'x'], /--reference does not go with --unprobed/],
  [{}, ['--reference', 'x', '--reference-dir', 'y'], /--reference does not go with --reference-dir/],
  [{}, ['--generate-reference', 'x.yaml'], /does not take 'x.yaml'/],
  [{}, ['--generate-reference', '--reference', 'sys', '--overwrite'], /not a regular file/],
  [{}, ['--sysfs', 'nowhere', '--reference', 'x'], /nowhere is not a sysfs tree/],
  [{}, ['--refrence', 'x'], /unknown option --refrence/],
])('refuses %j with %j', async (files, args, message) => {
  const refused = await machine({ ...DEVICES, ...files }).devices(...args);
  expect(refused).toMatchObject({ code: 1, stdout: '', stderr: expect.stringMatching(message) });
});

test('--help', async () => {
  expect(await ktest(['devices', '--help'])).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/^Usage/),
  });
  expect((await ktest(['--help'])).stdout).toMatch(/^ {2}devices /m);
});
