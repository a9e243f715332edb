// Gathers an installed package with all that it depends on.

import { existsSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { findUpwards } from '../../shared/util/find-upwards';
import { readTextFile } from '../../shared/util/text-file';
import { UserError } from '../../shared/util/user-error';
import type { FileSet } from './file-set';

export function dependenciesOf(folder: string): string[] {
  const path = join(folder, 'package.json');
  if (!existsSync(path)) return [];
  try {
    const { dependencies, optionalDependencies, peerDependencies } = JSON.parse(readTextFile(path));
    return Object.keys({ ...dependencies, ...optionalDependencies, ...peerDependencies });
  } catch (error) {
    throw new UserError(`cannot read ${path}: ${(error as Error).message}`);
  }
}

/** Returns a function that adds the package `name` as `folder` sees it, and says whether there is one. */
export function packageGatherer(set: FileSet): (name: string, folder: string) => boolean {
  const seen = new Set<string>();
  return function gather(name, folder) {
    // The loader gives every importer the running copy.
    const found = name === 'ktest' ? undefined : findUpwards(folder, join('node_modules', name));
    if (!found) return false;
    set.addTree(found);
    const real = realpathSync.native(found);
    if (seen.has(real)) return true;
    seen.add(real);
    for (const dependency of dependenciesOf(real)) gather(dependency, real);
    return true;
  };
}
