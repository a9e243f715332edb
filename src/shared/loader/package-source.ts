// Finds the TypeScript file that a package offers to `import`, which Node would find and then refuse to load.

import { realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { PathConditions, PathConditionsMap } from 'resolve-pkg-maps';
import { isFile } from '../util/files';
import { findUpwards } from '../util/find-upwards';
import { readTextFile } from '../util/text-file';
import { isTypeScript } from './resolve';

interface Manifest {
  name?: string;
  exports?: PathConditions;
  imports?: PathConditionsMap;
}

const CONDITIONS = ['node', 'import'];

const read = (path: string): Manifest => JSON.parse(readTextFile(path));

/** The package.json that answers for `specifier`, and what it is asked. */
function locate(specifier: string, folder: string): [manifest: string | undefined, request: string] {
  const own = findUpwards(folder, 'package.json');
  if (specifier.startsWith('#')) return [own, specifier];
  const [, name, subpath] = /^((?:@[^/]+\/)?[^/]*)\/?(.*)$/s.exec(specifier) as string[];
  const isSelf = own && read(own).name === name && read(own).exports;
  return [isSelf ? own : findUpwards(folder, join('node_modules', name, 'package.json')), subpath];
}

export function resolvePackageSource(specifier: string, importer: string): string | undefined {
  try {
    const [path, request] = locate(specifier, dirname(importer));
    const isInternal = specifier.startsWith('#');
    const map = path && read(path)[isInternal ? 'imports' : 'exports'];
    // With no such condition, `require()` finds the same file.
    if (!map || !JSON.stringify(map).includes('"import"')) return;
    const { resolveExports, resolveImports } =
      require('resolve-pkg-maps') as typeof import('resolve-pkg-maps');
    const [target] = (isInternal ? resolveImports : resolveExports)(
      map as PathConditionsMap,
      request,
      CONDITIONS,
    );
    const file = join(dirname(path), target);
    return isTypeScript(file) && isFile(file) ? realpathSync.native(file) : undefined;
  } catch {
    // Node's own resolver says what is wrong with the package.
    return undefined;
  }
}
