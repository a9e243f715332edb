// A set of files to copy elsewhere with their relative places kept, so that imports between them still resolve.

import {
  copyFileSync,
  existsSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  realpathSync,
  statSync,
  symlinkSync,
} from 'node:fs';
import { basename, dirname, join, relative } from 'node:path';

export const isWithin = (folder: string, path: string): boolean => `${path}/`.startsWith(join(folder, '/'));

export function commonFolder(folders: string[]): string {
  let common = folders[0];
  for (const folder of folders) while (!isWithin(common, folder)) common = dirname(common);
  return common;
}

export class FileSet {
  /** All by their real paths. */
  readonly files = new Set<string>();
  readonly #folders = new Set<string>();
  readonly #links = new Map<string, string>();
  readonly #walked = new Set<string>();

  /** No walk enters `destination`. */
  constructor(private readonly destination: string) {}

  /** Keeps a file or an empty folder, and every link on the way to it. Returns its real path. */
  add(path: string): string {
    const real = this.#follow(path);
    (statSync(real).isFile() ? this.files : this.#folders).add(real);
    return real;
  }

  /** Keeps a file, or a folder with all that it holds but packages and history. */
  addTree(path: string): void {
    const real = this.add(path);
    if (this.files.has(real) || this.#walked.has(real)) return;
    this.#walked.add(real);
    for (const name of readdirSync(real)) {
      const entry = join(real, name);
      if (name === 'node_modules' || name === '.git' || entry === this.destination || !existsSync(entry))
        continue;
      const stats = statSync(entry);
      if (stats.isFile() || stats.isDirectory()) this.addTree(entry);
    }
  }

  /** Returns a function from a kept path to its place under `folder`. */
  copyTo(folder: string): (path: string) => string {
    const parents = [...this.files, ...this.#links.keys()].map(dirname);
    // Packages find each other only inside a folder of this name.
    const root = commonFolder([...parents, ...this.#folders]).replace(/\/node_modules(?:\/.*)?$/s, '') || '/';
    const placeOf = (path: string) => relative(root, path);
    for (const path of new Set([...parents, ...this.#folders]))
      mkdirSync(join(folder, placeOf(path)), { recursive: true });
    for (const path of this.files) copyFileSync(path, join(folder, placeOf(path)));
    for (const [path, target] of this.#links) {
      if (isWithin(root, target))
        symlinkSync(relative(dirname(path), target) || '.', join(folder, placeOf(path)));
    }
    return placeOf;
  }

  #follow(path: string): string {
    if (path === '/') return path;
    const entry = join(this.#follow(dirname(path)), basename(path));
    if (!lstatSync(entry).isSymbolicLink()) return entry;
    const target = realpathSync.native(entry);
    this.#links.set(entry, target);
    return target;
  }
}
