// Copies what runs the tests: Node, the libraries that a bare system may lack, and ktest with its compiler.

import { spawnSync } from 'node:child_process';
import { copyFileSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { addonPath, packageRoot } from '../../shared/binaries';
import { FileSet } from './file-set';
import { dependenciesOf, packageGatherer } from './packages';

export const RUNTIME = 'runtime';

/** These serve only to check types and to build the addon. */
const UNUSED_AT_RUN_TIME = /^(?:@types\/|node-addon-api$)/;
/** The parts of glibc work only with the target's own dynamic linker. */
const GLIBC = /^(?:ld-|lib(?:c|m|dl|rt|pthread|resolv|util)\.so)/;

/** Paths within the installed folder. */
export interface Runtime {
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

export function copyRuntime(folder: string, destination: string, entry: string): Runtime {
  const addon = addonPath() as string;
  const set = new FileSet(destination);
  for (const part of ['package.json', 'bin', 'dist']) set.addTree(join(packageRoot, part));
  for (const path of set.files) if (path.endsWith('.d.ts')) set.files.delete(path);
  set.add(addon);
  const gather = packageGatherer(set);
  for (const name of dependenciesOf(packageRoot))
    if (!UNUSED_AT_RUN_TIME.test(name)) gather(name, packageRoot);
  const placeOf = set.copyTo(join(folder, RUNTIME, 'ktest'));

  const [node, libraries] = [join(RUNTIME, 'node'), join(RUNTIME, 'lib')];
  copyFileSync(process.execPath, join(folder, node));
  mkdirSync(join(folder, libraries));
  for (const [name, path] of librariesOf([process.execPath, addon]))
    copyFileSync(path, join(folder, libraries, name));
  const inKtest = (path: string) => join(RUNTIME, 'ktest', placeOf(path));
  return { node, libraries, addon: inKtest(addon), entry: inKtest(entry) };
}
