// A sysroot is the root folder of another machine. It gives a guest, or an installed folder, what the host's own
// binaries cannot: Node, libraries and programs.

import { existsSync, readdirSync, readlinkSync, realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { architectureOfFile } from '../../shared/binaries';
import { cachePath } from '../../shared/util/cache';
import { statIfPossible } from '../../shared/util/files';
import { UserError } from '../../shared/util/user-error';
import { type Architecture, isForeign } from '../architecture';

export const PROGRAM_FOLDERS = ['usr/local/sbin', 'usr/local/bin', 'usr/sbin', 'usr/bin', 'sbin', 'bin'];
const MOST_LINKS = 40;

export const gatheredSysroot = ({ name }: Architecture): string => cachePath(`sysroot-${name}`);

/** esbuild's JavaScript takes only the binary of its own version. */
export function esbuildFor({ node }: Architecture) {
  const { version } = require('esbuild/package.json');
  return { name: `@esbuild/linux-${node}`, version, place: `usr/local/lib/ktest/esbuild-${version}` };
}

function linkTarget(path: string): string | undefined {
  try {
    return readlinkSync(path);
  } catch {
    return undefined;
  }
}

export class Sysroot {
  /** The host's paths of its programs, by name. */
  readonly programs = new Map<string, string>();
  /** The host's paths of its libraries, by their paths within it. */
  readonly libraries = new Map<string, string>();
  readonly node: string;
  readonly esbuild: string;

  /** Nothing where the host's own binaries will do. */
  static find(arch: Architecture, given: string | undefined): Sysroot | undefined {
    if (given === undefined && !isForeign(arch)) return undefined;
    const root = given ?? gatheredSysroot(arch);
    if (statIfPossible(root)?.isDirectory()) return new Sysroot(realpathSync(root), arch);
    throw new UserError(
      given === undefined
        ? `${arch.name} needs a Node and libraries of its own: run \`ktest sysroot ${arch.name}\`, or pass --sysroot DIR`
        : `--sysroot ${given}: not a folder`,
    );
  }

  private constructor(
    readonly root: string,
    readonly arch: Architecture,
  ) {
    for (const folder of PROGRAM_FOLDERS.toReversed())
      for (const [name, path] of this.#list(folder, /./)) this.programs.set(name, path);
    for (const folder of ['lib', 'usr/lib', 'lib64', 'usr/lib64', 'usr/local/lib']) {
      for (const [name, path] of this.#list(folder, /\.so(?:\.|$)/))
        this.libraries.set(`/${folder}/${name}`, path);
      for (const [name, path] of this.#list(`${folder}/${arch.triplet}`, /./))
        this.libraries.set(`/${folder}/${arch.triplet}/${name}`, path);
    }
    // Some programs keep a part of themselves here, as stdbuf does.
    for (const [name, path] of this.#list('usr/libexec', /./))
      this.libraries.set(`/usr/libexec/${name}`, path);
    this.node = this.program('node');
    this.esbuild = this.#findEsbuild();
  }

  program(name: string): string {
    const path = this.programs.get(name);
    if (!path)
      throw new UserError(`the sysroot ${this.root} has no ${name} in bin, usr/bin or usr/local/bin`);
    if (architectureOfFile(path) !== this.arch.node)
      throw new UserError(`${path}, in the sysroot, is no program for ${this.arch.name} (see --arch)`);
    return path;
  }

  /** `name` is such as libc.so.6. */
  library(name: string): string | undefined {
    return [...this.libraries].find(([place]) => place.endsWith(`/${name}`))?.[1];
  }

  #findEsbuild(): string {
    const { name, version, place } = esbuildFor(this.arch);
    const gathered = [this.root, gatheredSysroot(this.arch)]
      .map((root) => join(root, place))
      .find(existsSync);
    try {
      return gathered ?? require.resolve(`${name}/bin/esbuild`, { paths: [require.resolve('esbuild')] });
    } catch {
      throw new UserError(
        `${this.arch.name} needs its own esbuild ${version}: run \`ktest sysroot ${this.arch.name}\`, ` +
          `or \`npm install --no-save --force ${name}@${version}\``,
      );
    }
  }

  /** Follows links as if the sysroot were the root, since an absolute one would lead to the host's file. */
  #resolve(path: string): string | undefined {
    const parts = path.split('/');
    let here = '/';
    for (let links = 0; parts.length > 0; ) {
      here = join(here, parts.shift() as string);
      const target = linkTarget(join(this.root, here));
      if (target === undefined && existsSync(join(this.root, here))) continue;
      if (target === undefined || links > MOST_LINKS) return undefined;
      here = target.startsWith('/') ? '/' : dirname(here);
      parts.unshift(...target.split('/'));
      links++;
    }
    return join(this.root, here);
  }

  #list(folder: string, names: RegExp): [name: string, path: string][] {
    const real = this.#resolve(folder);
    if (!real || !statIfPossible(real)?.isDirectory()) return [];
    return readdirSync(real).flatMap((name) => {
      const path = names.test(name) && this.#resolve(`${folder}/${name}`);
      return path ? [[name, path]] : [];
    });
  }
}
