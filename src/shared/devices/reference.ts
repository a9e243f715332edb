// The reference file: an inventory as YAML, in the shape that the kernel's proposed exist.py reads and writes.

import { dump, FAILSAFE_SCHEMA, load, YAMLException } from 'js-yaml';
import { isRecord } from '../util/is-record';
import { readTextFile } from '../util/text-file';
import { UserError } from '../util/user-error';
import { type Device, holdsDevices, type Inventory, KINDS, type Kind, type Subsystem } from './inventory';

// The version is a comment, since exist.py takes every key at the top for a kind of subsystem.
const VERSION = 1;
const VERSION_LINE = /^# ktest devices reference, version (\S+)/m;

export function formatReference(inventory: Inventory, kernel?: string): string {
  const data = Object.fromEntries(KINDS.map((kind) => [kind, Object.fromEntries(inventory[kind])]));
  return [
    `# ktest devices reference, version ${VERSION}\n`,
    kernel ? `# Kernel version: ${kernel}\n` : '',
    dump(data, { lineWidth: -1, seqNoIndent: true }),
  ].join('');
}

function toDevice(value: unknown, where: string): Device {
  const { sysname, info } = isRecord(value) ? value : ({} as Record<string, unknown>);
  if (!isRecord(info) || Object.values(info).some((text) => typeof text !== 'string')) {
    throw new UserError(`${where} must hold 'info', a mapping of file names to their text`);
  }
  return { sysname: typeof sysname === 'string' ? sysname : undefined, info: info as Device['info'] };
}

function toSubsystem(value: unknown, where: string): Subsystem {
  const { count, devices } = isRecord(value) ? value : ({} as Record<string, unknown>);
  if (typeof count !== 'string' || !/^\d{1,9}$/.test(count)) {
    throw new UserError(`${where}.count must be a whole number, not ${JSON.stringify(count) ?? 'absent'}`);
  }
  if (devices && !Array.isArray(devices)) throw new UserError(`${where}.devices must be a list`);
  return {
    count: Number(count),
    devices: ((devices || []) as unknown[]).map((each, at) => toDevice(each, `${where}.devices[${at}]`)),
  };
}

function toSubsystems(value: unknown, kind: Kind): Map<string, Subsystem> {
  if (value && !isRecord(value)) throw new UserError(`'${kind}' must be a mapping of subsystems`);
  const entries = Object.entries(value || {}).filter(([name]) => holdsDevices(kind, name));
  return new Map(entries.map(([name, each]) => [name, toSubsystem(each, `${kind}.${name}`)]));
}

/** Aliases let a small file stand for an enormous one.  */
function checkExpansion(data: unknown, textLength: number): void {
  let room = 2 * textLength + 2 ** 20;
  for (const pending = [data]; pending.length > 0; ) {
    const value = pending.pop();
    const parts = typeof value === 'object' && value ? Object.entries(value) : [];
    room -= 1 + (typeof value === 'string' ? value.length : 0);
    for (const [key, part] of parts) {
      room -= Array.isArray(value) ? 1 : key.length;
      pending.push(part);
    }
    if (room < 0) throw new UserError('its aliases expand it beyond the limit of twice its size and 1 MiB');
  }
}

export function parseReference(text: string): Inventory {
  const version = VERSION_LINE.exec(text)?.[1] ?? String(VERSION);
  if (version !== String(VERSION)) {
    throw new UserError(`it is of version ${version}, and this ktest reads version ${VERSION}`);
  }
  // With this schema every scalar is text, so a device named `1` or `null` stays what it is.
  const data = load(text, { schema: FAILSAFE_SCHEMA });
  checkExpansion(data, text.length);
  if (!isRecord(data)) throw new UserError("it must be a mapping with the keys 'bus' and 'class'");
  const unknown = Object.keys(data).find((key) => !KINDS.includes(key as Kind));
  if (unknown !== undefined) throw new UserError(`unknown key '${unknown}' (known: bus, class)`);
  const inventory = { bus: toSubsystems(data.bus, 'bus'), class: toSubsystems(data.class, 'class') };
  if (KINDS.every((kind) => inventory[kind].size === 0)) throw new UserError('it records no subsystem');
  return inventory;
}

/** Throws, with the cause, if the file is not a reference. */
export function loadReference(path: string): Inventory {
  const text = readTextFile(path);
  try {
    return parseReference(text);
  } catch (error) {
    if (error instanceof UserError) throw new UserError(`${path}: ${error.message}`);
    if (!(error instanceof YAMLException)) throw error;
    throw new UserError(`${path}${error.mark ? `:${error.mark.line + 1}` : ''}: ${error.reason}`);
  }
}
