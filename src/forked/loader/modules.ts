// Loads test files and their helpers. Node's loader hooks need a thread, which a fork would not have, so ES
// modules are linked here with `node:vm`.

import Module, { createRequire } from 'node:module';
import { dirname, extname } from 'node:path';
import { pathToFileURL } from 'node:url';
import vm from 'node:vm';
import { isMainThread } from 'node:worker_threads';
import {
  COMMONJS_PARAMETERS,
  type Compiled,
  CompileError,
  type CompileResult,
} from '../../shared/loader/compiled';
import { resolvePackageSource } from '../../shared/loader/package-source';
import {
  isPath,
  isTypeScript,
  resolveAsRequire,
  resolvePath,
  SCRIPT_EXTENSIONS,
} from '../../shared/loader/resolve';
import { claimRunningCopy, ownEntryPoint } from '../../shared/loader/running-copy';
import { expandAlias } from '../../shared/loader/tsconfig-paths';
import type { CompileRequest } from '../../shared/protocol';
import type { Link } from './bad-import';
import { withoutOtherRunner } from './other-runners';
import { type Exports, exportsOfCommonJs, importPackage, requireBuiltin } from './packages';
import { compiledFiles, mapStackTraces, registerCompiled } from './stack-trace';

type Compiler = (request: CompileRequest) => CompileResult;

const commonJs = Module as unknown as {
  _extensions: Record<string, (module: Module, path: string) => void>;
  _resolveFilename(specifier: string, parent?: Module, ...rest: unknown[]): string;
  _nodeModulePaths(folder: string): string[];
};

export const compileHere: Compiler = (request) =>
  (require('../../shared/loader/compile') as typeof import('../../shared/loader/compile')).compileSync(
    request,
  );

let compiler = compileHere;
const modules = new Map<string, vm.Module>();
/** The file that each import led to. A thread is given these, since the case may have hidden the files. */
export const importedFiles = new Map<string, string>();
const pathOfModule = new WeakMap<vm.Module, string>();
const exportsOfModule = new WeakMap<vm.Module, object>();
/** Two graphs that share a module cannot be linked at once. */
let linking: Promise<unknown> = Promise.resolve();
/** Node 20 crashes if a synthetic module, or a function that may call `import()`, is collected too soon. */
const keptAlive: unknown[] = [];

export function compileWith(chosen: Compiler): void {
  compiler = chosen;
}

function compileFile(request: CompileRequest): Compiled {
  const result = compiler(request);
  if ('error' in result) throw new CompileError(result.error, result.site);
  return result;
}

function importMeta(path: string): object {
  const require = createRequire(path);
  const resolve = (specifier: string): string => {
    const found = isPath(specifier) ? resolvePath(specifier, path) : require.resolve(specifier);
    if (!found) return new URL(specifier, pathToFileURL(path)).href;
    return found.startsWith('/') ? pathToFileURL(found).href : found;
  };
  return { url: pathToFileURL(path).href, filename: path, dirname: dirname(path), resolve, require };
}

/** A function that is compiled with its file is not compiled again by every fork that calls it. */
function eagerly<T>(compile: () => T): T {
  // The flag belongs to the whole process, and a thread calls few of its file's functions.
  if (!isMainThread) return compile();
  const { setFlagsFromString } = require('node:v8') as typeof import('node:v8');
  setFlagsFromString('--no-lazy');
  try {
    return compile();
  } finally {
    setFlagsFromString('--lazy');
  }
}

function runCommonJs(module: Module, request: CompileRequest, compiled = compileFile(request)): void {
  const { path } = request;
  const body = vm.compileFunction(compiled.code.replace(/^#!/, '//'), COMMONJS_PARAMETERS, {
    filename: registerCompiled(request, compiled),
    importModuleDynamically: dynamicImportFrom(path),
  });
  keptAlive.push(body);
  Object.assign(module, { importMeta: importMeta(path) });
  body.call(module.exports, module.exports, createRequire(path), module, path, dirname(path));
}

function loadCommonJs(path: string, compiled: Compiled): unknown {
  const module = new Module(path);
  Object.assign(module, { filename: path, paths: commonJs._nodeModulePaths(dirname(path)) });
  require.cache[path] = module;
  runCommonJs(module, { path }, compiled);
  module.loaded = true;
  return module.exports;
}

/** Naming only what is `wanted` spares reading thousands of constants and waking Node's lazy getters. */
function syntheticModule(exports: Exports, wanted?: string[]): vm.Module {
  const named = exports.named as Record<string, unknown>;
  const names = new Set(wanted?.filter((name) => name in named) ?? Object.keys(named)).add('default');
  const module = new vm.SyntheticModule([...names], function () {
    for (const name of names) this.setExport(name, name === 'default' ? exports.default : named[name]);
  });
  keptAlive.push(module);
  exportsOfModule.set(module, named);
  return module;
}

function fileModule(path: string): vm.Module {
  let module = modules.get(path);
  if (module) return module;
  const isScript = SCRIPT_EXTENSIONS.includes(extname(path));
  const compiled = isScript && !require.cache[path] ? compileFile({ path }) : undefined;
  if (compiled?.isModule) {
    module = eagerly(
      () =>
        new vm.SourceTextModule(compiled.code, {
          identifier: registerCompiled({ path }, compiled),
          initializeImportMeta: (meta) => void Object.assign(meta, importMeta(path)),
          importModuleDynamically: dynamicImportFrom(path),
        }),
    );
  } else {
    module = syntheticModule(exportsOfCommonJs(compiled ? loadCommonJs(path, compiled) : require(path)));
  }
  modules.set(path, module);
  pathOfModule.set(module, path);
  return module;
}

function packageModule(specifier: string, exports: Exports, wanted?: string[]): vm.Module {
  const named = withoutOtherRunner(specifier, exports.named);
  return syntheticModule({ default: withoutOtherRunner(specifier, exports.default), named }, wanted);
}

async function findModule(written: string, importer: string, wanted?: string[]): Promise<vm.Module> {
  const key = `${importer}\0${written}`;
  const found = (path: string): vm.Module => {
    importedFiles.set(key, path);
    return fileModule(path);
  };
  const known = importedFiles.get(key);
  if (known) return fileModule(known);
  const specifier = expandAlias(written, importer) ?? written;
  const builtin = requireBuiltin(specifier);
  if (builtin) return packageModule(specifier, builtin, wanted);
  if (isPath(specifier)) {
    const path = resolvePath(specifier, importer) ?? resolveAsRequire(specifier, importer);
    if (!path) throw new CompileError(`Cannot find module '${specifier}' imported from ${importer}`);
    return found(path);
  }
  const source = resolvePackageSource(specifier, importer);
  if (source) return found(source);
  const required = resolveAsRequire(specifier, importer);
  if (required && isTypeScript(required)) return found(required);
  return packageModule(specifier, await importPackage(specifier, importer, required), wanted);
}

async function link(root: vm.Module): Promise<void> {
  const links: Link[] = [];
  try {
    await root.link(async (specifier, importer) => {
      const path = pathOfModule.get(importer) as string;
      const imports = compiledFiles.get(importer.identifier)?.imports ?? {};
      const made: Link = { specifier, importer: importer.identifier, path };
      links.push(made);
      const module = await findModule(
        specifier,
        path,
        Object.hasOwn(imports, specifier) ? imports[specifier] : undefined,
      );
      made.offered = () => namesIn(module);
      return module;
    });
  } catch (error) {
    throw (require('./bad-import') as typeof import('./bad-import')).explainBadImport(error, links);
  }
}

/** For a hint: those of a file are only the words of its `export` lines. */
function namesIn(module: vm.Module): string[] {
  const lines = compiledFiles.get(module.identifier)?.code.match(/^export (?:\{[^}]*|[^=(]*)/gm);
  return lines?.join(' ').match(/[\w$]+/g) ?? Object.keys(exportsOfModule.get(module) ?? {});
}

async function evaluate(module: vm.Module): Promise<vm.Module> {
  const linked = linking.then(() => (module.status === 'unlinked' ? link(module) : undefined));
  linking = linked.catch(() => {});
  await linked;
  await module.evaluate();
  return module;
}

// Typed as `never`, since @types/node does not know that the result may be a promise.
function dynamicImportFrom(importer: string): never {
  return (async (specifier: string) => evaluate(await findModule(specifier, importer))) as never;
}

export async function importFile(path: string): Promise<void> {
  await evaluate(fileModule(path));
}

function hookRequire(): void {
  for (const extension of SCRIPT_EXTENSIONS.filter(isTypeScript)) {
    commonJs._extensions[extension] = (module, path) => runCommonJs(module, { path, asCommonJs: true });
  }
  const resolveFilename = commonJs._resolveFilename;
  commonJs._resolveFilename = (specifier, parent, ...rest) => {
    const importer = parent?.filename ?? '';
    const asPath = isPath(specifier) && isTypeScript(importer) ? specifier : expandAlias(specifier, importer);
    const found = ownEntryPoint(specifier) ?? (asPath && resolvePath(asPath, importer));
    try {
      return found ?? resolveFilename.call(Module, specifier, parent, ...rest);
    } catch (error) {
      // TypeScript compiles to either kind of module.
      const source = !isPath(specifier) && resolvePackageSource(specifier, importer);
      if (source) return source;
      throw error;
    }
  };
  const { require: load } = Module.prototype;
  Module.prototype.require = function (this: Module, specifier: string) {
    const exports = load.call(this, specifier);
    // A runner's own parts need each other as they are.
    const isInternal = !specifier.startsWith('node:') && this?.filename?.includes('/node_modules/');
    return isInternal ? exports : withoutOtherRunner(specifier, exports);
  } as typeof load;
}

/** Node warns once that vm modules are experimental. That is no business of the user's. */
function useUpExperimentalWarning(): void {
  const { emitWarning } = process;
  process.emitWarning = () => {};
  syntheticModule({ default: undefined, named: {} });
  process.emitWarning = emitWarning;
}

export function installLoader(): void {
  claimRunningCopy();
  hookRequire();
  mapStackTraces();
  useUpExperimentalWarning();
}
