// The first code of a thread: it loads ktest from the image. It is evaluated as text, so it can import none of ktest.

import Module from 'node:module';
import { dirname, join } from 'node:path';
import { compileFunction } from 'node:vm';
import { workerData } from 'node:worker_threads';
import type { ThreadData } from './protocol';

const { sources, catalogues, addon, folder } = (workerData as ThreadData).image;
// Shared with Node's loader, so that a module which it reads from the disk meets the same ktest.
const { cache } = require;

function evaluate(module: Module, path: string): void {
  if (path === addon) {
    // The dynamic linker knows it by this name, and does not look for the file.
    process.dlopen(module, path);
    return;
  }
  const parameters = ['exports', 'require', 'module', '__filename', '__dirname'];
  const body = compileFunction(sources.get(path) as string, parameters, { filename: path });
  body.call(module.exports, module.exports, requireFrom(path), module, path, dirname(path));
}

const newModule = (path: string): Module => Object.assign(new Module(path), { filename: path, loaded: true });

function load(path: string, modules: typeof cache = cache): Record<string, unknown> {
  if (!modules[path]) {
    modules[path] = newModule(path);
    evaluate(modules[path], path);
  }
  return modules[path].exports;
}

function installCatalogues(): void {
  const { lazyExports } = load(join(folder, 'catalogue.js')) as typeof import('./catalogue');
  const real = {};
  for (const [path, texts] of catalogues) {
    const exports = lazyExports(texts, (home) => (home ? load(home) : load(path, real)));
    cache[path] = Object.assign(newModule(path), { exports });
  }
}

function find(specifier: string, importer: string): string | undefined {
  const base = specifier.startsWith('.') ? join(importer, '..', specifier) : specifier;
  return [`${base}.js`, `${base}/index.js`, base].find((path) => path === addon || sources.has(path));
}

function requireFrom(importer: string): unknown {
  const ownRequire = (specifier: string): unknown => {
    if (specifier.startsWith('node:')) return require(specifier);
    const path = find(specifier, importer);
    return path ? load(path) : Module.createRequire(importer)(specifier);
  };
  const resolve = (specifier: string): string =>
    find(specifier, importer) ?? Module.createRequire(importer).resolve(specifier);
  return Object.assign(ownRequire, { cache, resolve });
}

Object.assign(load(join(folder, '../../../shared/binaries.js')), { addonPath: () => addon });
installCatalogues();
load(join(folder, 'entry.js'));
