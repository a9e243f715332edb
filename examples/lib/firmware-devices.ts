// The devices that ACPI and the device tree describe, and the drivers that are bound to them, from sysfs.

import { existsSync, readdirSync, readFileSync, readlinkSync, realpathSync } from 'node:fs';
import { basename, join } from 'node:path';

export interface FirmwareDevice {
  source: 'acpi' | 'dt';
  /** Such as `PNP0501:00` or `/soc/serial@1000`. */
  name: string;
  /** Hardware and compatible ids, the most specific first. */
  ids: string[];
  /** What module aliases would be matched against, if the device had only these of its ids. */
  modaliases(ids: string[]): string[];
  driver?: string;
}

/** The bits of ACPI's _STA for "present" and "enabled". */
const PRESENT_AND_ENABLED = 0b11;

const list = (folder: string): string[] => (existsSync(folder) ? readdirSync(folder).sort() : []);

function read(path: string): string | undefined {
  try {
    return readFileSync(path, 'utf8');
  } catch (error) {
    // ENODEV: the firmware failed to give the value.
    if (!['ENOENT', 'ENODEV'].includes((error as NodeJS.ErrnoException).code ?? '')) throw error;
  }
}

function driverOf(device: string): string | undefined {
  const link = join(device, 'driver');
  return existsSync(link) ? basename(readlinkSync(link)) : undefined;
}

function acpiDevice(folder: string): FirmwareDevice[] {
  const status = Number(read(join(folder, 'status')) ?? PRESENT_AND_ENABLED);
  if ((status & PRESENT_AND_ENABLED) !== PRESENT_AND_ENABLED) return [];
  const lines = read(join(folder, 'modalias'))?.split('\n') ?? [];
  const ids = lines.flatMap((line) => (line.startsWith('acpi:') ? line.split(':').slice(1, -1) : []));
  // A device with the id PRP0001 borrows device-tree compatibles, and has a modalias of that kind.
  const borrowed = lines.filter((line) => line.startsWith('of:'));
  // One without ids only adds to a device that its bus finds by itself, as PCI does.
  if (ids.length + borrowed.length === 0) return [];

  // Most drivers bind to a platform, PNP or I2C device that stands for the ACPI one.
  const standIns = list(folder).filter((name) => /^physical_node\d*$/.test(name));
  return [
    {
      source: 'acpi',
      name: basename(folder),
      ids: ids.length ? ids : ['PRP0001'],
      modaliases: (kept) => [`acpi:${kept.join(':')}:`, ...borrowed],
      driver: [folder, ...standIns.map((name) => join(folder, name))].map(driverOf).find(Boolean),
    },
  ];
}

/** By the real path of the device-tree node. Only a device on a bus can have a driver. */
function driversByNode(sysfs: string): Map<string, string> {
  const drivers = new Map<string, string>();
  for (const bus of list(join(sysfs, 'bus'))) {
    const folder = join(sysfs, 'bus', bus, 'devices');
    for (const name of list(folder)) {
      const node = join(folder, name, 'of_node');
      const driver = existsSync(node) && driverOf(join(folder, name));
      if (driver) drivers.set(realpathSync(node), driver);
    }
  }
  return drivers;
}

/** The node at `name` and those below it. A disabled node takes its children with it. */
function treeDevices(root: string, name: string, drivers: Map<string, string>): FirmwareDevice[] {
  const folder = join(root, name);
  const strings = (property: string) => read(join(folder, property))?.split('\0').filter(Boolean) ?? [];
  if (!['okay', 'ok'].includes(strings('status')[0] ?? 'okay')) return [];

  const children = readdirSync(folder, { withFileTypes: true })
    .filter((entry) => entry.isDirectory())
    .map((entry) => join(name, entry.name))
    .sort()
    .flatMap((child) => treeDevices(root, child, drivers));
  const ids = strings('compatible');
  // The root's compatibles name the board.
  if (ids.length === 0 || name === '/') return children;

  const prefix = `of:N${basename(name).split('@')[0]}T${strings('device_type')[0] ?? '(null)'}`;
  const modaliases = (kept: string[]) => [prefix + kept.map((id) => `C${id.replaceAll(' ', '_')}`).join('')];
  return [{ source: 'dt', name, ids, modaliases, driver: drivers.get(folder) }, ...children];
}

/** Every device that has an id and that the firmware has not switched off. */
export function firmwareDevices(sysfs: string): FirmwareDevice[] {
  const acpi = join(sysfs, 'bus/acpi/devices');
  const tree = join(sysfs, 'firmware/devicetree/base');
  return [
    ...list(acpi).flatMap((name) => acpiDevice(join(acpi, name))),
    ...(existsSync(tree) ? treeDevices(realpathSync(tree), '/', driversByNode(sysfs)) : []),
  ];
}
