// ktest's own code as text in memory. A thread loads it from there, which is quick, and works wherever the case
// has put itself: under a mount that hides ktest, in a chroot, or behind Landlock.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { workerData } from 'node:worker_threads';
import { addonPath } from '../../../shared/binaries';
import { compiledFiles } from '../../loader/stack-trace';
import { catalogue } from './catalogue';
import type { ThreadData } from './protocol';

/** Where a text begins and ends in `Image.bytes`. */
export type Span = [start: number, end: number];

export interface Image {
  /** Shared, so that a thread copies only what it uses. */
  bytes: SharedArrayBuffer;
  /** By path, as are the next two. */
  sources: Map<string, Span>;
  /** For the modules that only gather exports. Each of its texts ends where the next begins. */
  catalogues: Map<string, Uint32Array>;
  /** What V8 made of the sources in the first thread. */
  codeCaches?: Map<string, Uint8Array>;
  /** The code that a thread starts with. */
  bootstrap: string;
  addon: string;
  /** The folder of this file. */
  folder: string;
}

const OWN_FOLDERS = ['forked/', 'shared/'].map((name) => join(__dirname, '../../..', name));
/** Nothing but a thread loads these. */
const FOR_THREADS = ['entry.js', 'rebuild.js', '../../runtime/worker-preload.js'];

const GATHERERS = ['../../index.js', '../index.js', '../generated/index.js'].map((name) =>
  join(__dirname, name),
);

let image = (workerData as Partial<ThreadData> | null)?.ktestImage;

const exportsOf = (path: string): Record<string, unknown> => require.cache[path]?.exports ?? {};

function catalogueAll(loaded: string[]): Map<string, string[]> {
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
  const parts: Buffer[] = [];
  let size = 0;
  /** Returns where it ends. */
  const append = (text: string): number => {
    parts.push(Buffer.from(text));
    size += parts[parts.length - 1].length;
    return size;
  };
  const sources = new Map(paths.map((path): [string, Span] => [path, [size, append(sourceOf(path))]]));
  const catalogues = new Map(
    [...catalogueAll(loaded)].map(([path, texts]) => [path, Uint32Array.of(size, ...texts.map(append))]),
  );
  const bytes = new SharedArrayBuffer(size);
  new Uint8Array(bytes).set(Buffer.concat(parts));
  const bootstrap = sourceOf(join(__dirname, 'bootstrap.js'));
  image = { bytes, sources, catalogues, bootstrap, addon: addonPath() as string, folder: __dirname };
  return image;
}

/** For when a test file has loaded, and no case has hidden anything yet. Most files are spared the reading. */
export function readImageIfNeeded(): void {
  for (const { code } of compiledFiles.values()) {
    if (/\b(?:thread|lastingThread)\b/.test(code)) return void ownImage();
  }
}
