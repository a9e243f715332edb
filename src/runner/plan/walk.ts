// Matches a glob, and lets nothing that might be a test drop out unseen, as a glob library would.

import { type Dirent, existsSync, readdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { systemErrorText } from '../../shared/util/text-file';
import { UserError } from '../../shared/util/user-error';
import { displayPath } from '../sources';

/** A link that leads nowhere is matched by its name, like a file. */
function keepIfDangling(folder: string, entry: Dirent): Dirent {
  if (!entry.isSymbolicLink() || existsSync(join(folder, entry.name))) return entry;
  return Object.assign(entry, { isFile: () => true, isSymbolicLink: () => false });
}

/** Sorted absolute paths. Throws if a folder that could hold a match cannot be read. */
export function glob(pattern: string, cwd = process.cwd()): string[] {
  const { globSync } = require('tinyglobby') as typeof import('tinyglobby');
  const problems: string[] = [];
  const list = (folder: string): Dirent[] => {
    try {
      return readdirSync(folder, { withFileTypes: true }).map((entry) => keepIfDangling(folder, entry));
    } catch (error) {
      if (!['ENOENT', 'ENOTDIR'].includes((error as NodeJS.ErrnoException).code ?? ''))
        problems.push(
          `cannot read the folder ${displayPath(resolve(folder)) || '.'}: ${systemErrorText(error)}`,
        );
      return [];
    }
  };
  const ignore = pattern.includes('node_modules') ? [] : ['**/node_modules/**'];
  const fs = { readdirSync: list as unknown as typeof readdirSync };
  const matches = globSync(pattern, { cwd, ignore, fs, absolute: true, expandDirectories: false });
  if (problems.length > 0) throw new UserError(problems[0]);
  return matches.sort();
}
