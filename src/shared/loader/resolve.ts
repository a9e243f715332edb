// Finds the file that a relative or absolute import means, as TypeScript would.

import { realpathSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { isFile } from '../util/files';

export const SCRIPT_EXTENSIONS = ['.ts', '.mts', '.cts', '.js', '.mjs', '.cjs'];

export const isTypeScript = (path: string): boolean => /\.[mc]?ts$/.test(path);

export const isPath = (specifier: string): boolean => /^(?:\.\.?(?:\/|$)|\/|file:)/.test(specifier);

export function resolvePath(specifier: string, importer: string): string | undefined {
  const base = specifier.startsWith('file:')
    ? fileURLToPath(specifier)
    : resolve(dirname(importer), specifier);
  const source = base.replace(/\.([mc]?)js$/, '.$1ts');
  // From TypeScript, `./helper.js` means helper.ts even where an old build of it lies beside it.
  const exact = isTypeScript(importer) ? [source, base] : [base, source];
  const found = [
    ...(specifier.endsWith('/')
      ? []
      : [...exact, ...[...SCRIPT_EXTENSIONS, '.json'].map((ending) => base + ending)]),
    ...SCRIPT_EXTENSIONS.map((ending) => `${base}/index${ending}`),
  ].find(isFile);
  return found && realpathSync.native(found);
}

export function resolveAsRequire(specifier: string, importer: string): string | undefined {
  try {
    return createRequire(importer).resolve(specifier);
  } catch {
    return undefined;
  }
}
