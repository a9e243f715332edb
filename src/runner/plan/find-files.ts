// Turns the command line's files, folders and globs into test files.

import { readlinkSync, realpathSync, type Stats, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { systemErrorText } from '../../shared/util/text-file';
import { UserError } from '../../shared/util/user-error';
import { asProgram, isScript, type Program } from '../programs/recognize';
import { displayPath } from '../sources';
import { glob } from './walk';

export interface TestFile {
  /** As results show it. */
  name: string;
  path: string;
  /** Set for one that is run as it is, not loaded. */
  program?: Program;
}

const isDeclaration = (path: string): boolean => /\.d\.[mc]?ts$/.test(path);

function realPathOf(path: string): string {
  try {
    return realpathSync.native(path);
  } catch (error) {
    throw new UserError(`${displayPath(path)}: ${whyUnreachable(path, error)}`);
  }
}

function whyUnreachable(path: string, error: unknown): string {
  try {
    return `it is a link to ${readlinkSync(path)}: ${systemErrorText(error)}`;
  } catch {
    return systemErrorText(error);
  }
}

function expand(argument: string): string[] {
  let stats: Stats;
  try {
    stats = statSync(argument);
  } catch (error) {
    if (!/[*?[{]/.test(argument)) throw new UserError(`${argument}: ${whyUnreachable(argument, error)}`);
    const matches = glob(argument);
    if (matches.length === 0) throw new UserError(`no file matches ${argument}`);
    return matches;
  }
  if (!stats.isDirectory()) return [resolve(argument)];
  const scripts = glob('**', resolve(argument)).filter(isScript);
  if (scripts.length === 0)
    throw new UserError(`${argument}: the folder holds no TypeScript or JavaScript file`);
  return scripts;
}

/** In the order given, each file once. */
export function findFiles(args: string[]): TestFile[] {
  if (args.length === 0)
    throw new UserError('name the test files to run, such as: ktest tests/*.ts (see --help)');
  const files = new Map<string, TestFile>();
  for (const found of args.flatMap(expand)) {
    const real = realPathOf(found);
    if (files.has(real) || isDeclaration(real)) continue;
    const name = displayPath(found);
    // A program may depend on the name that it is called by.
    const program = asProgram(found);
    if (!program && !isScript(real)) {
      throw new UserError(`${name}: neither a TypeScript or JavaScript file nor an executable program`);
    }
    files.set(program ? found : real, { name, path: real, program });
  }
  return [...files.values()];
}
