// Gathers what test files need: helpers, packages, and the data files that they name.

import { existsSync, readdirSync, realpathSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { basename, dirname, isAbsolute, join, parse, resolve } from 'node:path';
import { type BuildFailure, build, type Plugin } from 'esbuild';
import { isScript } from '../../runner/programs/recognize';
import { displayPath } from '../../runner/sources';
import { resolvePackageSource } from '../../shared/loader/package-source';
import { isPath, isTypeScript, resolveAsRequire, resolvePath } from '../../shared/loader/resolve';
import { ownEntryPoint } from '../../shared/loader/running-copy';
import { expandAlias, pathSettings } from '../../shared/loader/tsconfig-paths';
import { isFile } from '../../shared/util/files';
import { findUpwards } from '../../shared/util/find-upwards';
import { readTextFile } from '../../shared/util/text-file';
import { UserError } from '../../shared/util/user-error';
import type { FileSet } from './file-set';
import { packageGatherer } from './packages';

/** Also those inside a case, which no load on this machine would reach. */
async function importsOf(path: string, contents: string): Promise<Set<string>> {
  const specifiers = new Set<string>();
  const listener: Plugin = {
    name: 'imports',
    setup: ({ onResolve }) =>
      onResolve({ filter: /./ }, ({ path }) => {
        specifiers.add(path);
        return { external: true };
      }),
  };
  await build({
    stdin: { contents, loader: isTypeScript(path) ? 'ts' : 'js', resolveDir: dirname(path) },
    plugins: [listener],
    bundle: true,
    write: false,
    platform: 'node',
    format: 'esm',
    logLevel: 'silent',
    tsconfigRaw: {},
  }).catch(({ errors }: BuildFailure) => {
    // What does not compile here does not on the target, where it is reported if it is ever loaded.
    if (!errors) throw new UserError(`cannot read the imports of ${displayPath(path)}`);
  });
  return specifiers;
}

/** Relative paths in quotes, as in `new URL('./blob.bin', import.meta.url)`. */
function namedFiles(contents: string, folders: string[]): string[] {
  const literals = [...contents.matchAll(/(?=(['"`])([^'"`\n/][^'"`\n]{0,200})\1)/g)].map(
    (match) => match[2],
  );
  return [...new Set(literals)]
    .flatMap((name) => folders.map((folder) => resolve(folder, name)))
    .filter(isFile);
}

/** The names under which an import reaches `found`, since one of them may be a link. */
function namesFor(written: string, found: string): string[] {
  const folder = dirname(written);
  const alike = existsSync(folder)
    ? readdirSync(folder).filter((name) => name.startsWith(parse(written).name))
    : [];
  return [...alike.map((name) => join(folder, name)), join(written, basename(found))].filter(
    (path) => existsSync(path) && realpathSync.native(path) === found,
  );
}

/** Resolves to the files that another imports. */
export async function gatherSources(
  set: FileSet,
  scripts: string[],
  warn: (text: string) => void,
): Promise<Set<string>> {
  const gatherPackage = packageGatherer(set);
  const pending = new Set(scripts.map((path) => set.add(path)));
  const imported = new Set<string>();
  const keep = (path: string) => {
    const real = set.add(path);
    if (isScript(real)) pending.add(real);
  };

  /** Says what is wrong with the import, if anything. */
  function follow(specifier: string, importer: string): string | undefined {
    if (isBuiltin(specifier) || ownEntryPoint(specifier)) return;
    if (isAbsolute(specifier) || specifier.startsWith('file:'))
      return 'is an absolute path, so the target must have it there';
    // The target follows `paths` as this machine does.
    for (const path of pathSettings(specifier, importer)?.files ?? []) set.add(path);
    const alias = expandAlias(specifier, importer);
    if (alias) specifier = alias;
    const found =
      (isPath(specifier) ? resolvePath(specifier, importer) : resolvePackageSource(specifier, importer)) ??
      resolveAsRequire(specifier, importer);
    const packageName = /^(?:@[^/]+\/)?[^./#][^/]*/.exec(specifier)?.[0];
    if (packageName && gatherPackage(packageName, dirname(importer)) && !(found && isTypeScript(found)))
      return;
    if (!found) return 'was not found';
    keep(found);
    imported.add(found);
    if (isPath(specifier)) namesFor(resolve(dirname(importer), specifier), found).forEach(keep);
  }

  for (const path of pending) {
    // It says whether a `.js` file is an ES module, and what `#name` means.
    const manifest = findUpwards(dirname(path), 'package.json');
    if (manifest) set.add(manifest);
    const contents = readTextFile(path);
    for (const specifier of await importsOf(path, contents)) {
      const problem = follow(specifier, path);
      if (problem) warn(`${displayPath(path)} imports '${specifier}', which ${problem}`);
    }
    namedFiles(contents, [dirname(path), process.cwd()]).forEach(keep);
  }
  return imported;
}
