// Every ACPI or device-tree device that the kernel has a driver for is bound to one.
// `ktest devices --unprobed` runs this file.

import { release } from 'node:os';
import { ASSERT_TRUE, fixture, log, skip, testF } from 'ktest';
import { aliasesFromList, aliasesOfModules, matches, readList } from './lib/device-ids';
import { type FirmwareDevice, firmwareDevices } from './lib/firmware-devices';

/** The kernel's core looks after these, and binds no driver to most of them. */
const NEED_NO_DRIVER = [
  ...['simple-bus', 'simple-mfd', 'isa', 'arm,amba-bus'], // Groups of other nodes
  ...['PNP0A03', 'PNP0A08', 'PNP0C0F'], // PCI host bridges and interrupt links
  ...['PNP0A05', 'PNP0A06', 'ACPI0004', 'ACPI0010', 'PNP0C80'], // Containers and memory
];

const { KTEST_SYSFS, KTEST_DEVICES_IDS, KTEST_DEVICES_IGNORE, KTEST_DEVICES_MODULES_DIR } = process.env;

const devices = firmwareDevices(KTEST_SYSFS || '/sys');
if (devices.length === 0) skip('neither ACPI nor a device tree describes a device');

const modules = KTEST_DEVICES_MODULES_DIR || `/lib/modules/${release()}`;
const supported = KTEST_DEVICES_IDS ? aliasesFromList(KTEST_DEVICES_IDS) : aliasesOfModules(modules);
const ignored = [...NEED_NO_DRIVER, ...(KTEST_DEVICES_IGNORE ? readList(KTEST_DEVICES_IGNORE) : [])];
const isIgnored = (text: string) => ignored.some((glob) => matches(glob, text));

/** Who has a driver for the device. Skips if nobody is known to. */
function supporterOf({ name, ids, modaliases }: FirmwareDevice): string {
  const entry = [name, ids[0]].find(isIgnored);
  if (entry) skip(`${entry} is on the ignore list`);
  if (supported.length === 0) skip(`no driver is bound, and ${modules} has no aliases to tell whether one should be`);

  // An ignored fallback such as `simple-mfd` does not excuse a device that has a driver of its own.
  const wanted = modaliases(ids.filter((id) => !isIgnored(id)));
  const alias = supported.find(({ glob }) => wanted.some((modalias) => matches(glob, modalias)));
  return alias?.origin ?? skip(`no ${KTEST_DEVICES_IDS ? 'listed id' : 'module alias'} matches ${ids.join(' or ')}`);
}

const attributes = {
  feature: 'drivers/probe',
  description: 'The device has a driver, if the kernel supports it.',
};
const sources = { acpi: fixture('acpi', { attributes }), dt: fixture('dt', { attributes }) };

for (const device of devices) {
  testF(sources[device.source], device.name, () => {
    log(device.driver ? `Bound to ${device.driver}` : `Unbound, though supported by ${supporterOf(device)}`);
    ASSERT_TRUE(device.driver);
  });
}
