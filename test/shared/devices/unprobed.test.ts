// `ktest devices --unprobed`, on made-up ACPI and device-tree machines.

import { expect, test } from 'vitest';
import { device, machine } from './support';

const BASE = 'firmware/devicetree/base';
const driver = (name) => `-> bus/platform/drivers/${name}`;
const acpi = (name, ids, files = {}) =>
  device(`bus/acpi/devices/${name}`, { modalias: ids && `acpi:${ids}:\n`, ...files });
const platform = (name, files) => device(`bus/platform/devices/${name}`, files);

const ACPI = {
  ...acpi('PNP0C0C:00', 'PNP0C0C', { driver: driver('button') }),
  ...acpi('PNP0501:00', 'PNP0501', {
    status: '15\n',
    'physical_node/uevent': '',
    'physical_node1/driver': driver('serial'),
  }),
  ...acpi('PNP0501:01', 'PNP0501', { status: '15\n', 'physical_node/uevent': '' }),
  ...acpi('PNP0501:02', 'PNP0501', { status: '0\n' }),
  ...acpi('ACME0001:00', 'ACME0001:PNP0C50'),
  ...acpi('ACME0002:00', 'ACME0002'),
  ...acpi('PNP0A08:00', 'PNP0A08:PNP0A03'),
  ...acpi('PRP0001:00', '', { modalias: 'of:NtempTCacme,sensor\n' }),
  ...acpi('device:00', ''),
};

const TREE = {
  [`${BASE}/compatible`]: 'acme,board\0',
  [`${BASE}/chosen/bootargs`]: '\0',
  [`${BASE}/soc/compatible`]: 'simple-bus\0',
  [`${BASE}/soc/uart@1000/compatible`]: 'acme,uart-v2\0acme,uart\0',
  ...platform('1000.uart', { of_node: `-> ${BASE}/soc/uart@1000`, driver: driver('uart') }),
  [`${BASE}/soc/uart@10000/compatible`]: 'acme,uart-v2\0acme,uart\0',
  [`${BASE}/soc/uart@10000/status`]: 'okay\0',
  ...platform('10000.uart', { of_node: `-> ${BASE}/soc/uart@10000` }),
  [`${BASE}/soc/dma@2000/compatible`]: 'acme,uart-dma\0',
  [`${BASE}/soc/pmic/compatible`]: 'acme,pmic\0simple-mfd\0',
  [`${BASE}/soc/regs/compatible`]: 'acme,regs\0simple-mfd\0',
  [`${BASE}/soc/i2c@3000/compatible`]: 'acme,uart\0',
  [`${BASE}/soc/i2c@3000/status`]: 'disabled\0',
  [`${BASE}/soc/i2c@3000/temp@48/compatible`]: 'acme,sensor\0',
};

const MODULES = {
  'modules/modules.alias': [
    '# Aliases',
    'alias acpi*:PNP0501:* serial',
    'alias acpi*:PNP0A03:* bridge',
    'alias of:N*T*Cacme,uart acme_uart',
    'alias of:N*T*Cacme,uartC* acme_uart',
    'alias of:N*T*Cacme,pmic acme_pmic',
    'alias of:N*T*Cacme,pmicC* acme_pmic',
    'alias of:N*T*Cacme,sensor acme_sensor',
    'alias of:N*T*Csimple-mfd simple_pm_bus',
    'alias pci:v*d* anything',
  ].join('\n'),
  'modules/modules.builtin.modinfo': 'i2c_hid.license=GPL\0i2c_hid.alias=acpi*:PNP0C50:*\0',
};

const failures = ({ statuses }) => Object.keys(statuses).filter((name) => statuses[name] === 'fail');

test('ACPI: a supported device without a driver fails', async () => {
  const { code, statuses, byName } = await machine(ACPI, MODULES).check(
    '--unprobed',
    '--modules-dir',
    'modules',
  );
  expect(statuses).toEqual({
    'acpi.PNP0C0C:00': 'pass',
    'acpi.PNP0501:00': 'pass',
    'acpi.PNP0501:01': 'fail',
    'acpi.ACME0001:00': 'fail',
    'acpi.PRP0001:00': 'fail',
    'acpi.ACME0002:00': 'skip',
    'acpi.PNP0A08:00': 'skip',
  });
  expect(byName['acpi.PNP0501:01'].log).toContain('supported by module serial');
  expect(byName['acpi.ACME0001:00'].log).toContain('supported by built-in i2c_hid');
  expect(byName['acpi.ACME0002:00'].reason).toBe('no module alias matches ACME0002');
  expect(byName['acpi.PNP0A08:00'].reason).toBe('PNP0A08 is on the ignore list');
  expect(code).toBe(1);
});

test('device tree: a supported node without a driver fails, unless it or a parent is disabled', async () => {
  const { statuses } = await machine(TREE, MODULES).check('--unprobed', '--modules-dir', 'modules');
  expect(statuses).toEqual({
    'dt./soc': 'skip',
    'dt./soc/dma@2000': 'skip',
    'dt./soc/pmic': 'fail',
    'dt./soc/regs': 'skip',
    'dt./soc/uart@1000': 'pass',
    'dt./soc/uart@10000': 'fail',
  });
});

test.each(['utf8', 'utf16le'])('--ids takes the place of the aliases, in %s', async (encoding) => {
  const ids = Buffer.from('\uFEFFACME0002\r\n\r\n# Sensors\r\n acme,uart-dma # new\r\n', encoding);
  const run = await machine({ ...ACPI, ...TREE }, { ids }).check('--unprobed', '--ids', 'ids');
  expect(failures(run)).toEqual(['acpi.ACME0002:00', 'dt./soc/dma@2000']);
});

test('--ignore takes ids, names and globs', async () => {
  const board = machine(
    { ...ACPI, ...TREE },
    { ...MODULES, ignore: 'ACME0001\nPNP0501:01\n/soc/uart@*\nacme,pmic\n' },
  );
  const run = await board.check('--unprobed', '--modules-dir', 'modules', '--ignore', 'ignore');
  expect(failures(run)).toEqual(['acpi.PRP0001:00']);
  expect(run.statuses['dt./soc/uart@1000']).toBe('pass');
});

test('skips where it cannot judge', async () => {
  const { byName } = await machine(ACPI, { 'none/modules.alias': '' }).check(
    '--unprobed',
    '--modules-dir',
    'none',
  );
  expect(byName['acpi.PNP0501:01']).toMatchObject({
    status: 'skip',
    reason: expect.stringContaining('no aliases'),
  });
  expect((await machine({}).devices('--unprobed')).stdout).toMatch(/# SKIP neither ACPI nor a device tree/);
});

test.each([
  [['--ids', 'none'], /cannot read none/],
  [['--ignore', 'none'], /cannot read none/],
  [['--modules-dir', 'none'], /cannot read none\/modules.alias/],
  [['--ids', 'empty'], /empty lists no ids/],
])('refuses %j', async (args, message) => {
  const { code, stdout, stderr } = await machine(ACPI, { empty: '# nothing\n' }).devices(
    '--unprobed',
    ...args,
  );
  expect(stdout + stderr).toMatch(message);
  expect(code).toBe(1);
});
