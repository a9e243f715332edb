// Imports from Node's built-ins and from packages, which are left to Node's own loaders.

import Module, { isBuiltin } from 'node:module';
import { ownEntryPoint } from '../../shared/loader/running-copy';

/** The undocumented but long-stable parts of the CommonJS loader. */
export interface CommonJsModule extends Module {
  _compile(code: string, filename: string): void;
}

/** What a module offers: `default`, and the properties of `named`. */
export interface Exports {
  default: unknown;
  named: object;
}

export function exportsOfCommonJs(value: unknown): Exports {
  const named = Object(value) as { __esModule?: boolean; default?: unknown };
  return { named, default: named.__esModule && 'default' in named ? named.default : value };
}

/** `import()` as if it stood in `importer`. */
function nodeImport(specifier: string, importer: string): Promise<Record<string, unknown>> {
  const stand = new Module(importer) as CommonJsModule;
  stand._compile('module.exports = (specifier) => import(specifier)', importer);
  return stand.exports(specifier);
}

export function requireBuiltin(specifier: string): Exports | undefined {
  const target = isBuiltin(specifier) ? specifier : ownEntryPoint(specifier);
  return target ? exportsOfCommonJs(require(target)) : undefined;
}

/** `required` is the file that `require()` would take. */
export async function importPackage(
  specifier: string,
  importer: string,
  required?: string,
): Promise<Exports> {
  try {
    const namespace = await nodeImport(specifier, importer);
    // Node guesses a CommonJS module's names from its text, and so misses those of an addon.
    const isCommonJs = 'default' in namespace && require.cache[required ?? '']?.exports === namespace.default;
    return isCommonJs
      ? exportsOfCommonJs(namespace.default)
      : { default: namespace.default, named: namespace };
  } catch (error) {
    // What only `require()` can find or load: no extension, a folder, JSON, an addon.
    const onlyRequire = /^ERR_(?:MODULE_NOT_FOUND|UNSUPPORTED_DIR_IMPORT|UNKNOWN_FILE_EXTENSION|IMPORT_A)/;
    if (required && onlyRequire.test((error as NodeJS.ErrnoException).code ?? '')) {
      return exportsOfCommonJs(require(required));
    }
    throw error;
  }
}
