// Says where an import that failed stands, and what it may have meant. Only a failure loads this.

import { existsSync, readdirSync } from 'node:fs';
import { builtinModules } from 'node:module';
import { dirname, parse, resolve } from 'node:path';
import { CompileError } from '../../shared/loader/compiled';
import { isPath } from '../../shared/loader/resolve';
import { ENTRY_POINTS } from '../../shared/loader/running-copy';
import { pathSettings } from '../../shared/loader/tsconfig-paths';
import type { Site } from '../../shared/protocol';
import { didYouMean } from '../../shared/util/did-you-mean';
import { compiledFiles } from './stack-trace';

/** A static import, and the names that its module offers once that is found. */
export interface Link {
  specifier: string;
  /** The importer's name in V8. */
  importer: string;
  path: string;
  offered?: () => string[];
}

/** The place of the import of `specifier`, or of `name` in it. */
function siteOf({ specifier, importer }: Link, name?: string): Site | undefined {
  const code = compiledFiles.get(importer)?.code ?? '';
  for (const { 0: text, 1: from, index } of code.matchAll(
    /^(?:import|export) (?:[^;=()]*? from )?"(.*?)"/gm,
  )) {
    const at =
      from !== specifier ? -1 : name ? text.search(`[{,]\\s+${name.replaceAll('$', '\\$')}[\\s,]`) : 0;
    if (at < 0) continue;
    const lines = code.slice(0, index + text.indexOf(name ?? '', at)).split('\n');
    return { file: importer, line: lines.length, column: lines[lines.length - 1].length + 1 };
  }
}

function modulesLike({ specifier, path }: Link): string[] {
  if (!isPath(specifier))
    return [...ENTRY_POINTS.keys(), ...builtinModules.flatMap((name) => [name, `node:${name}`])];
  const folder = dirname(resolve(dirname(path), specifier));
  const names = existsSync(folder) ? readdirSync(folder) : [];
  return names.flatMap((name) => [parse(name).name, name]).map((name) => `${dirname(specifier)}/${name}`);
}

function pathsHint({ specifier, path }: Link): string {
  const { problem, candidates } = pathSettings(specifier, path) ?? {};
  const places = candidates?.(specifier).join(' or ');
  if (problem) return `; ${problem}`;
  return places ? `; tsconfig.json leads to ${places}, where there is no script` : '';
}

export function explainBadImport(error: unknown, links: Link[]): unknown {
  const { message = '', code } = Object(error) as NodeJS.ErrnoException;
  const [, specifier, name] = /module '(.*)' does not provide an export named '(.*)'$/.exec(message) ?? [];
  const asker = name && links.find((link) => link.specifier === specifier && siteOf(link, name));
  if (asker)
    return new CompileError(message + didYouMean(name, asker.offered?.() ?? []), siteOf(asker, name));
  const isMissing =
    /^Cannot find /.test(message) || /^ERR_(?:UNKNOWN_BUILTIN|PACKAGE_PATH_NOT)/.test(code ?? '');
  const lost =
    isMissing && links.find((link) => !link.offered && message.includes(link.specifier.split('/', 1)[0]));
  if (!lost) return error;
  const text = message.split('\n', 1)[0].replace(/ imported from .*/, '');
  return new CompileError(
    text + (didYouMean(lost.specifier, modulesLike(lost)) || pathsHint(lost)),
    siteOf(lost),
  );
}
