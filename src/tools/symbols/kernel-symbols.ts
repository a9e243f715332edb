// Finds the debug information of the kernel under test and of its modules, and its source tree.

import { existsSync, realpathSync } from 'node:fs';
import { release } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import type { Target } from '../../runner/run';
import { isFile } from '../../shared/util/files';
import { UserError } from '../../shared/util/user-error';
import { Binary } from './binary';

const FIRST_FILE = 'init/main.c';

function localPlaces() {
  const modules = `/lib/modules/${release()}`;
  const candidates = [
    `${modules}/build/vmlinux`,
    `/usr/lib/debug${modules}/vmlinux`,
    `/usr/lib/debug/boot/vmlinux-${release()}`,
    `/boot/vmlinux-${release()}`,
  ];
  return { candidates, moduleFolders: [`/usr/lib/debug${modules}`, modules] };
}

/** Throws a `UserError` that says what is missing. */
export function findKernelSymbols(chosen: string | undefined, guest: Target['kernelFiles']): KernelSymbols {
  const { candidates, moduleFolders } = guest
    ? {
        candidates: guest.vmlinux ? [guest.vmlinux] : [],
        moduleFolders: guest.modules ? [guest.modules] : [],
      }
    : localPlaces();
  const found = (chosen ? [resolve(chosen)] : candidates.filter(isFile)).map((path) => new Binary(path));
  const vmlinux = found.find(({ hasLines }) => hasLines);
  if (vmlinux) return new KernelSymbols(vmlinux, moduleFolders);
  throw new UserError(
    found.length > 0
      ? `${found[0].path} has no debug information: enable CONFIG_DEBUG_INFO_DWARF_TOOLCHAIN_DEFAULT`
      : "cannot find the kernel's vmlinux: name it with --vmlinux",
  );
}

export class KernelSymbols {
  readonly #folder: string;
  readonly #modules = new Map<string, Binary | undefined>();
  #moduleFiles?: string[];
  #compiledIn?: string;

  constructor(
    readonly vmlinux: Binary,
    private readonly moduleFolders: string[],
  ) {
    this.#folder = dirname(realpathSync(vmlinux.path));
  }

  /** Where the source is now, which need not be where it was compiled. */
  get tree(): string {
    const near = [join(this.#folder, 'source'), this.#folder].find((each) =>
      existsSync(join(each, FIRST_FILE)),
    );
    return near ? realpathSync(near) : this.#root;
  }

  /** A path from the debug information, from the top of the tree if it lies in it. */
  relative(file: string): string {
    return file.startsWith(this.#root) ? file.slice(this.#root.length) : file;
  }

  /** Undefined unless a file of it with debug information can be found. */
  module(name: string): Binary | undefined {
    if (!this.#modules.has(name)) {
      const files = this.#allModules().filter(
        (path) => basename(path).split('.')[0].replaceAll('-', '_') === name,
      );
      this.#modules.set(
        name,
        files.map((path) => new Binary(path)).find(({ hasLines }) => hasLines),
      );
    }
    return this.#modules.get(name);
  }

  /** How the debug information opens the paths of the tree's files. */
  get #root(): string {
    if (this.#compiledIn === undefined) {
      const starts = this.vmlinux.code
        .filter(({ name }) => name === 'start_kernel')
        .map(({ start }) => start);
      const file = [...this.vmlinux.locateNow(starts).values()].flat().at(-1)?.file;
      this.#compiledIn = file?.endsWith(FIRST_FILE) ? file.slice(0, -FIRST_FILE.length) : `${this.#folder}/`;
    }
    return this.#compiledIn;
  }

  #allModules(): string[] {
    const { globSync } = require('tinyglobby') as typeof import('tinyglobby');
    const isBuildFolder = existsSync(join(this.#folder, 'modules.order'));
    // Beside a packaged vmlinux lie the modules of its package.
    const packaged = basename(this.vmlinux.path).replace(/^vmlinux-/, '../lib/modules/');
    const own = isBuildFolder || packaged === 'vmlinux' ? this.#folder : join(this.#folder, packaged);
    this.#moduleFiles ??= [...new Set([own, ...this.moduleFolders])].flatMap((cwd) =>
      globSync(['**/*.ko', '**/*.ko.debug'], { cwd, absolute: true, followSymbolicLinks: false }),
    );
    return this.#moduleFiles;
  }
}
