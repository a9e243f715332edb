// The devices of a machine by bus and class, and reading them from sysfs.

import { type Dirent, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { readIfPossible } from '../util/files';
import { systemErrorText } from '../util/text-file';
import { UserError } from '../util/user-error';

export const KINDS = ['bus', 'class'] as const;
export type Kind = (typeof KINDS)[number];

export interface Device {
  /** The name of its link in sysfs, where known. Like `info`, it is for telling devices apart, and decides no result. */
  sysname?: string;
  /** The text of its identifying files, such as `uevent`. */
  info: Record<string, string>;
}

export interface Subsystem {
  count: number;
  devices: Device[];
}

/** Subsystems by name: `inventory.bus.get('nvmem')`. */
export type Inventory = Record<Kind, Map<string, Subsystem>>;

const IDENTIFYING_FILES = ['device/uevent', 'firmware_node/uevent', 'name', 'uevent'];

/** The class `devlink` holds the kernel's notes of which device depends on which. */
export const holdsDevices = (kind: Kind, name: string): boolean => kind !== 'class' || name !== 'devlink';

/** A folder that cannot be read is an error, since taking it for empty would record too few devices. */
function entriesOf(folder: string, mayBeAbsent = false): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true }).sort((a, b) => (a.name < b.name ? -1 : 1));
  } catch (error) {
    if (mayBeAbsent && (error as NodeJS.ErrnoException).code === 'ENOENT') return [];
    throw new UserError(`cannot read ${folder}: ${systemErrorText(error)}`);
  }
}

function readDevice(folder: string, sysname: string): Device {
  const info: Device['info'] = {};
  for (const file of IDENTIFYING_FILES) {
    const text = readIfPossible(join(folder, sysname, file));
    if (text !== undefined) info[file] = text;
  }
  return { sysname, info };
}

function scanKind(sysfs: string, kind: Kind): Map<string, Subsystem> {
  const subsystems = new Map<string, Subsystem>();
  for (const entry of entriesOf(join(sysfs, kind))) {
    if (entry.isFile() || !holdsDevices(kind, entry.name)) continue;
    const folder = join(sysfs, kind, entry.name, kind === 'bus' ? 'devices' : '');
    // What is not a link is an attribute of the class, such as gpio's `export`.
    const links = entriesOf(folder, true).filter((each) => each.isSymbolicLink());
    const devices = links.map(({ name }) => readDevice(folder, name));
    if (devices.length) subsystems.set(entry.name, { count: devices.length, devices });
  }
  return subsystems;
}

/** The devices that exist now. A subsystem without any is left out. */
export function scanDevices(sysfs = '/sys'): Inventory {
  return { bus: scanKind(sysfs, 'bus'), class: scanKind(sysfs, 'class') };
}
