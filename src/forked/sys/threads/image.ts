// ktest's own code as text in memory. A thread loads it from there, which is quick, and works wherever the case
// has put itself: under a mount that hides ktest, in a chroot, or behind Landlock.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { addonPath } from '../../../shared/binaries';
import { compiledFiles } from '../../loader/stack-trace';
import { type Catalogue, catalogue } from './catalogue';

export interface Image {
  /** By path. */
  sources: Map<string, string>;
  /** For the modules that only gather exports, by path. */
  catalogues: Map<string, Catalogue>;
  addon: string;
  /** The folder of this file. */
  folder: string;
}

const OWN_FOLDERS = ['forked/', 'shared/'].map((name) => join(__dirname, '../../..', name));
/** Nothing but a thread loads these. */
const FOR_THREADS = ['bootstrap.js', 'entry.js', 'rebuild.js', '../../runtime/worker-preload.js'];

const GATHERERS = ['../../index.js', '../index.js', '../generated/index.js'].map((name) =>
  join(__dirname, name),
);

let image: Image | undefined;

const exportsOf = (path: string): Record<string, unknown> => require.cache[path]?.exports ?? {};

function catalogueAll(loaded: string[]): Image['catalogues'] {
  const homes = new Map<unknown, string>();
  for (const path of loaded.filter((each) => !GATHERERS.includes(each))) {
    // A getter only passes on what another module defines.
    for (const { value } of Object.values(Object.getOwnPropertyDescriptors(exportsOf(path)))) {
      if (!homes.has(value)) homes.set(value, path);
    }
  }
  const gatherers = GATHERERS.filter((path) => loaded.includes(path));
  return new Map(gatherers.map((path) => [path, catalogue(exportsOf(path), homes)]));
}

/** A guest has its modules from a bundle, which is far quicker to ask than the host. */
function sourceOf(path: string): string {
  const module = require.cache[path] as { readSource?(): string } | undefined;
  return module?.readSource?.() ?? readFileSync(path, 'utf8');
}

export function ownImage(): Image {
  if (image) return image;
  const loaded = Object.keys(require.cache).filter(
    (path) => path.endsWith('.js') && OWN_FOLDERS.some((folder) => path.startsWith(folder)),
  );
  const paths = [...loaded, ...FOR_THREADS.map((name) => join(__dirname, name))];
  const sources = new Map(paths.map((path) => [path, sourceOf(path)]));
  image = { sources, catalogues: catalogueAll(loaded), addon: addonPath() as string, folder: __dirname };
  return image;
}

export function inheritImage(inherited: Image): void {
  image = inherited;
}

/** For when a test file has loaded, and no case has hidden anything yet. Most files are spared the reading. */
export function readImageIfNeeded(): void {
  for (const { code } of compiledFiles.values()) {
    if (/\b(?:thread|lastingThread)\b/.test(code)) return void ownImage();
  }
}
