// Puts an install in its folder. Only what an earlier install wrote is ever replaced.

import {
  existsSync,
  mkdirSync,
  readdirSync,
  renameSync,
  rmdirSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { systemErrorText } from '../../shared/util/text-file';
import { UserError } from '../../shared/util/user-error';
import { MANIFEST, type Manifest, readManifest } from './manifest';

/** The new install is made here, so that a failure leaves the old one whole. */
const DRAFT = '.ktest-install-draft';

const remove = (path: string) => rmSync(path, { recursive: true, force: true });

/** The names in `folder` that are an earlier install's. Throws if the folder is somebody else's. */
export function ownEntries(folder: string): string[] {
  if (!existsSync(folder)) return [];
  if (!statSync(folder).isDirectory())
    throw new UserError(`${folder} is not a folder: the first argument is where to install`);
  if (existsSync(join(folder, MANIFEST))) return readManifest(folder).entries;
  if (readdirSync(folder).every((name) => name === DRAFT)) return [];
  throw new UserError(
    `${folder} is not empty, and ktest install did not write it: name a new or empty folder`,
  );
}

function swapIn(folder: string, draft: string, manifest: Manifest): void {
  const old = ownEntries(folder);
  const foreign = manifest.entries.find((name) => !old.includes(name) && readdirSync(folder).includes(name));
  if (foreign)
    throw new UserError(`${join(folder, foreign)} is in the way, and ktest install did not write it`);
  const declare = (entries: string[]) => {
    writeFileSync(join(draft, MANIFEST), `${JSON.stringify({ ...manifest, entries }, null, 2)}\n`);
    renameSync(join(draft, MANIFEST), join(folder, MANIFEST));
  };
  // Whenever this is cut short, the next install knows every name for its own.
  declare([...new Set([...old, ...manifest.entries])]);
  for (const name of old) remove(join(folder, name));
  for (const name of manifest.entries) renameSync(join(draft, name), join(folder, name));
  declare(manifest.entries);
}

/** `fill` writes the install into the folder that it is given. */
export function writeInstall(folder: string, fill: (draft: string) => Omit<Manifest, 'entries'>): void {
  const draft = join(folder, DRAFT);
  const isNew = !existsSync(folder);
  try {
    remove(draft);
    mkdirSync(draft, { recursive: true });
    try {
      swapIn(folder, draft, { ...fill(draft), entries: readdirSync(draft).sort() });
    } finally {
      remove(draft);
      if (isNew && readdirSync(folder).length === 0) rmdirSync(folder);
    }
  } catch (error) {
    const { syscall, path } = error as NodeJS.ErrnoException;
    throw syscall
      ? new UserError(`cannot install into ${folder}: ${systemErrorText(error)} (${path})`)
      : error;
  }
}
