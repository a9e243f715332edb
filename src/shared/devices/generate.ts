// Records the devices that exist now in a reference file.

import { existsSync, realpathSync, statSync } from 'node:fs';
import { release } from 'node:os';
import { replaceFile } from '../util/files';
import { systemErrorText } from '../util/text-file';
import { UserError } from '../util/user-error';
import { referencePaths } from './board';
import { KINDS, scanDevices } from './inventory';
import { formatReference } from './reference';

export interface Recording {
  /** The reference file's content. */
  text: string;
  summary: string;
  /** The name that a run on this machine would find it by, if there is one. */
  fileName?: string;
}

export function recordDevices(sysfs: string): Recording {
  const inventory = scanDevices(sysfs);
  const subsystems = KINDS.flatMap((kind) => [...inventory[kind].values()]);
  if (subsystems.length === 0) throw new UserError(`${sysfs} holds no devices`);
  const devices = subsystems.reduce((sum, { count }) => sum + count, 0);
  return {
    // Another tree may be a copy from any machine.
    text: formatReference(inventory, sysfs === '/sys' ? release() : undefined),
    summary: `${devices} devices of ${subsystems.length} subsystems`,
    fileName: referencePaths('.', sysfs)[0],
  };
}

export function saveReference(path: string, text: string, overwrite: boolean): void {
  const exists = existsSync(path);
  if (exists && !statSync(path).isFile()) throw new UserError(`${path} is not a regular file`);
  if (exists && !overwrite) throw new UserError(`${path} exists; to replace it, add --overwrite`);
  try {
    replaceFile(exists ? realpathSync(path) : path, text);
  } catch (error) {
    throw new UserError(`cannot write ${path}: ${systemErrorText(error)}`);
  }
}
