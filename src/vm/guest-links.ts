// Links that the guest finds in place of the host's files. They are in its scratch layer from the start.

import { existsSync, realpathSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { type Entry, folder, link } from './cpio';

/** The guest sees the host's links too, such as /lib to /usr/lib, and a folder of that name would hide one. */
export const realFolder = (path: string): string =>
  existsSync(path) ? realpathSync.native(path) : join(realFolder(dirname(path)), basename(path));

/** Entries under `top`, with every folder on the way. */
export function linkEntries(top: string, links: Iterable<[place: string, target: string]>): Entry[] {
  const entries = new Map<string, Entry>();
  const addFolder = (path: string): void => {
    if (path !== '/') addFolder(dirname(path));
    entries.set(path, folder(join(top, path, '.')));
  };
  addFolder('/');
  for (const [place, target] of links) {
    const parent = realFolder(dirname(place));
    const path = join(parent, basename(place));
    addFolder(parent);
    entries.set(path, link(join(top, path), target));
  }
  return [...entries.values()];
}
