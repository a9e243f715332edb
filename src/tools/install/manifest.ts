// The file that marks a folder as one that `ktest install` wrote, and says what is in it.

import { join } from 'node:path';
import { readTextFile } from '../../shared/util/text-file';
import { UserError } from '../../shared/util/user-error';

export const MANIFEST = 'ktest-install.json';
export const FORMAT_VERSION = 1;

export interface Manifest {
  version: number;
  /** The release of ktest that the folder carries. */
  ktest: string;
  /** The names in the folder that are ktest's, and that a later install may replace. */
  entries: string[];
  /** Within the folder: where the tests run, and what `file` is relative to. */
  workingFolder: string;
  tests: { executable: string; file: string }[];
}

const isPlainName = (name: unknown): boolean => typeof name === 'string' && /^\w[\w.-]*$/.test(name);

export function readManifest(folder: string): Manifest {
  const path = join(folder, MANIFEST);
  const text = readTextFile(path);
  let manifest: Partial<Manifest> | undefined;
  try {
    manifest = JSON.parse(text);
  } catch {
    // Reported below.
  }
  if (Number(manifest?.version) > FORMAT_VERSION)
    throw new UserError(`${path} has format ${manifest?.version}, which needs a newer ktest`);
  if (
    manifest?.version !== FORMAT_VERSION ||
    !Array.isArray(manifest.entries) ||
    !manifest.entries.every(isPlainName)
  )
    throw new UserError(`${path} is damaged, or was not written by ktest install`);
  return manifest as Manifest;
}
