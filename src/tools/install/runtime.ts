// Copies what runs the tests: Node, the libraries that a bare system may lack, and ktest with its compiler.

import { spawnSync } from 'node:child_process';
import { copyFileSync, mkdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { addonPath, architectureOfFile, packageRoot, prebuiltAddon } from '../../shared/binaries';
import { architecture } from '../../vm/architecture';
import { esbuildFor, Sysroot } from '../../vm/sysroot';
import { addonFor } from '../../vm/sysroot/addon';
import { FileSet } from './file-set';
import { dependenciesOf, packageGatherer } from './packages';

export const RUNTIME = 'runtime';

/** These serve only to check types and to build the addon. */
const UNUSED_AT_RUN_TIME = /^(?:@types\/|node-addon-api$)/;
/** The parts of glibc work only with the target's own dynamic linker. */
const GLIBC = /^(?:ld-|lib(?:c|m|dl|rt|pthread|resolv|util)\.so)/;
/** What a Node from nodejs.org and the addon link to, beyond glibc. `ldd` reads only this machine's binaries. */
const RUNTIME_LIBRARIES = ['libstdc++.so.6', 'libgcc_s.so.1', 'libatomic.so.1'];

/** The target's, by their paths on this machine. */
export interface Binaries {
  /** As in `process.arch`. */
  arch: string;
  node: string;
  addon: string;
  libraries: Map<string, string>;
  /** Where it is not that of this machine. */
  esbuild?: { name: string; path: string };
}

/** Paths within the installed folder. */
export interface Runtime {
  arch: string;
  node: string;
  libraries: string;
  addon: string;
  entry: string;
}

function librariesOf(binaries: string[]): Map<string, string> {
  const { stdout } = spawnSync('ldd', binaries, { encoding: 'utf8' });
  const found = [...(stdout ?? '').matchAll(/^\s*([^\s/]+) => (\/.*) \(0x/gm)];
  return new Map(found.filter(([, name]) => !GLIBC.test(name)).map(([, name, path]) => [name, path]));
}

export async function findBinaries(
  given: { arch?: string; sysroot?: string },
  warn: (text: string) => void,
): Promise<Binaries> {
  const sysroot =
    (given.arch ?? given.sysroot) !== undefined && Sysroot.find(architecture(given.arch), given.sysroot);
  if (!sysroot) {
    const [node, addon] = [process.execPath, addonPath() as string];
    return { arch: process.arch, node, addon, libraries: librariesOf([node, addon]) };
  }
  const libraries = RUNTIME_LIBRARIES.map((name) => [name, sysroot.library(name)]).filter(([, path]) => path);
  return {
    arch: sysroot.arch.node,
    node: sysroot.node,
    addon: await addonFor(sysroot, warn),
    libraries: new Map(libraries as [string, string][]),
    esbuild: { name: esbuildFor(sysroot.arch).name, path: sysroot.esbuild },
  };
}

export function copyRuntime(folder: string, destination: string, entry: string, binaries: Binaries): Runtime {
  const { arch, esbuild } = binaries;
  const set = new FileSet(destination);
  for (const part of ['package.json', 'bin', 'dist']) set.addTree(join(packageRoot, part));
  for (const path of set.files) if (path.endsWith('.d.ts')) set.files.delete(path);
  const gather = packageGatherer(set);
  for (const name of dependenciesOf(packageRoot))
    if (!UNUSED_AT_RUN_TIME.test(name)) gather(name, packageRoot);
  if (esbuild) for (const path of set.files) if (architectureOfFile(path)) set.files.delete(path);
  const placeOf = set.copyTo(join(folder, RUNTIME, 'ktest'));
  const inKtest = (path: string) => join(RUNTIME, 'ktest', placeOf(path));

  const [node, libraries, addon] = [
    join(RUNTIME, 'node'),
    join(RUNTIME, 'lib'),
    inKtest(prebuiltAddon(arch)),
  ];
  const copy = (from: string, to: string) => {
    mkdirSync(dirname(join(folder, to)), { recursive: true });
    copyFileSync(from, join(folder, to));
  };
  copy(binaries.node, node);
  copy(binaries.addon, addon);
  for (const [name, path] of binaries.libraries) copy(path, join(libraries, name));
  if (esbuild) {
    const beside = inKtest(dirname(require.resolve('esbuild/package.json')));
    copy(esbuild.path, join(beside, 'node_modules', esbuild.name, 'bin/esbuild'));
  }
  return { arch, node, libraries, addon, entry: inKtest(entry) };
}
