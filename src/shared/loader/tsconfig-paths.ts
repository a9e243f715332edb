// Follows `paths` and `baseUrl` in the tsconfig.json nearest to a file.

import { isBuiltin } from 'node:module';
import { dirname, join } from 'node:path';
import { findUpwards } from '../util/find-upwards';
import { readTextFile } from '../util/text-file';
import { isPath, resolvePath } from './resolve';
import { ownEntryPoint } from './running-copy';

export interface PathSettings {
  /** The places where a specifier may be, best first. */
  candidates?(specifier: string): string[];
  /** All that was needed to read the settings, by the names that it was reached under. */
  files: string[];
  /** Why they could not be read. It matters only to an import that is not found without them. */
  problem?: string;
}

const OWN_FILES = join(__dirname, '../../');
const settingsByFolder = new Map<string, PathSettings>();

/** get-tsconfig asks its cache before it asks the disk. That shows its files, and lets them be in any encoding. */
class Reads extends Map<string, unknown> {
  override get(key: string): unknown {
    const path = /^readFileSync:(.*):utf8$/s.exec(key)?.[1];
    return path ? readTextFile(path) : super.get(key);
  }

  existing(): string[] {
    return [...this].flatMap(([key, exists]) => (exists ? (/^existsSync:(.*)$/s.exec(key)?.[1] ?? []) : []));
  }
}

function readSettings(path: string): PathSettings {
  try {
    // Most projects are spared loading the library.
    if (!/"(?:paths|baseUrl|extends)"/.test(readTextFile(path))) return { files: [path] };
    const { createPathsMatcher, parseTsconfig } = require('get-tsconfig') as typeof import('get-tsconfig');
    const reads = new Reads();
    const config = parseTsconfig(path, reads as Map<string, string>);
    return {
      candidates: createPathsMatcher({ path, config }) ?? undefined,
      files: [path, ...reads.existing()],
    };
  } catch (error) {
    return { files: [], problem: `${path} could not be used: ${(error as Error).message}` };
  }
}

/** Nothing where `paths` cannot apply: to a path, a built-in or ktest, or inside a package. */
export function pathSettings(specifier: string, importer: string): PathSettings | undefined {
  if (isPath(specifier) || isBuiltin(specifier) || ownEntryPoint(specifier)) return;
  if (!importer || importer.includes('/node_modules/') || importer.startsWith(OWN_FILES)) return;
  const folder = dirname(importer);
  if (!settingsByFolder.has(folder)) {
    const path = findUpwards(folder, 'tsconfig.json');
    settingsByFolder.set(folder, path ? readSettings(path) : { files: [] });
  }
  return settingsByFolder.get(folder);
}

/** The absolute path that `specifier` stands for, if a script is there. Declarations stand in for a package. */
export function expandAlias(specifier: string, importer: string): string | undefined {
  return pathSettings(specifier, importer)
    ?.candidates?.(specifier)
    .find((candidate) => {
      const found = resolvePath(candidate, importer);
      return found && found !== importer && !/\.d\.[mc]?ts$/.test(found);
    });
}
