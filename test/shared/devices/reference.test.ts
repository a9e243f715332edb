// The reference format. exist.py reads and writes it with PyYAML, so that is the other side here.

import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { likeliestMissing } from '../../../src/shared/devices/match';
import { formatReference, parseReference } from '../../../src/shared/devices/reference';
import { PYTHON_YAML, testWith } from '../../support/tools';
import { device, machine } from './support';

function python(expression, input) {
  const program = `import json, sys, yaml\njson.dump([${expression} for each in json.load(sys.stdin)], sys.stdout)`;
  return JSON.parse(
    execFileSync('/usr/bin/python3', ['-c', program], { input: JSON.stringify(input) }).toString(),
  );
}

const awkward = fc.constantFrom(
  '1',
  '010',
  '1e3',
  'no',
  'on',
  'null',
  '~',
  '0:00:1',
  ' ',
  '\n',
  '#',
  ': ',
  "'",
  '=',
);
const text = fc
  .array(fc.oneof(awkward, fc.string({ unit: 'binary', maxLength: 3 })), { maxLength: 6 })
  .map((parts) => parts.join(''));
const info = fc.dictionary(fc.constantFrom('uevent', 'name', 'device/uevent'), text, {
  noNullPrototype: true,
});
const subsystem = fc
  .array(fc.record({ info }, { noNullPrototype: true }), { minLength: 1, maxLength: 3 })
  .map((devices) => ({ count: devices.length, devices }));
const subsystems = fc.dictionary(fc.oneof(awkward, fc.stringMatching(/^[a-z0-9_-]{1,8}$/)), subsystem, {
  minKeys: 1,
  maxKeys: 3,
  noNullPrototype: true,
});
const samples = fc.sample(fc.record({ bus: subsystems, class: subsystems }, { noNullPrototype: true }), {
  seed: 1,
  numRuns: 200,
});
const inventories = samples.map((each) => ({
  bus: new Map(Object.entries(each.bus)),
  class: new Map(Object.entries(each.class)),
}));

testWith(PYTHON_YAML)('what is written reads back, here and in PyYAML', () => {
  const written = inventories.map((each) => formatReference(each, '6.12.0'));
  expect(written.map(parseReference)).toEqual(inventories);
  expect(python('yaml.safe_load(each)', written)).toEqual(samples);
});

testWith(PYTHON_YAML)('what PyYAML writes loads whole', () => {
  const written = python('"# Kernel version: 6.10.0\\n" + yaml.dump(each) + "\\n"', samples);
  expect(written.map(parseReference)).toEqual(inventories);
});

test('the likeliest missing are those that were taken away, however the rest is renumbered', () => {
  const kept = fc.array(fc.boolean(), { maxLength: 30 });
  const property = fc.property(kept, (keeps) => {
    const all = keeps.map((_, at) => ({
      sysname: `d${at}`,
      info: { uevent: `MINOR=${at}\nID=${at}\nPATH=${at}\nOF=${at}\n` },
    }));
    const found = all
      .filter((_, at) => keeps[at])
      .map(({ info }, at) => ({
        sysname: `d${at}`,
        info: { uevent: info.uevent.replace(/\d+/, String(at)) },
      }));
    expect(likeliestMissing(all, found)).toEqual(all.filter((_, at) => !keeps[at]));
  });
  fc.assert(property, { seed: 1 });
});

const VERSIONLESS = `# Kernel version: 6.10.0
bus:
  nvmem:
    count: 2
    devices:
    - info:
        uevent: 'OF_NAME=efuse

          OF_COMPATIBLE_N=1

          '
    - info:
        uevent: 'OF_NAME=flash

          OF_COMPATIBLE_N=1

          '
class: {}

`;

test.each([
  ['as exist.py writes it', VERSIONLESS],
  ['with CRLF and a byte-order mark', `\uFEFF${VERSIONLESS.replaceAll('\n', '\r\n')}`],
  ['in UTF-16', Buffer.from(`\uFEFF${VERSIONLESS}`, 'utf16le')],
])('a versionless file %s', async (_, content) => {
  const efuse = device('bus/nvmem/devices/nvmem0', { uevent: 'OF_NAME=efuse\nOF_COMPATIBLE_N=1\n' });
  const { byName } = await machine(efuse, { 'r.yaml': content }).check('--reference', 'r.yaml');
  expect(byName['bus.nvmem'].status).toBe('fail');
  expect(byName['bus.nvmem'].log).toMatch(
    /Likeliest missing:\n.*- uevent: OF_NAME=flash OF_COMPATIBLE_N=1\n/,
  );
});

test.each([
  ['', /r\.yaml: .*empty/],
  ['bus: {}\nclass: {}\n', /records no subsystem/],
  ['- bus\n', /must be a mapping with the keys/],
  ['buses: {pci: {count: 1}}\n', /unknown key 'buses'/],
  ['bus: [pci]\n', /'bus' must be a mapping/],
  ['bus: {pci: {devices: []}}\n', /bus\.pci\.count must be a whole number, not absent/],
  ['bus: {pci: {count: -1}}\n', /bus\.pci\.count must be a whole number, not "-1"/],
  ['bus: {pci: {count: 1, devices: [x]}}\n', /bus\.pci\.devices\[0\] must hold 'info'/],
  ['bus:\n  pci: {count: 2}\n  pci: {count: 1}\n', /r\.yaml:3: duplicated/],
  ['# ktest devices reference, version 2\nbus: {pci: {count: 1}}\n', /of version 2/],
])('refuses %j', async (content, message) => {
  const refused = await machine({}, { 'r.yaml': content }).devices('--reference', 'r.yaml');
  expect(refused).toMatchObject({ code: 1, stdout: '', stderr: expect.stringMatching(message) });
});
