// The first code of a thread: it loads ktest from the image. It is evaluated as text, so it can import none of ktest.

import { isAscii } from 'node:buffer';
import Module from 'node:module';
import { dirname, join } from 'node:path';
import { Script } from 'node:vm';
import { workerData } from 'node:worker_threads';
import type { Span } from './image';
import type { ThreadData } from './protocol';

const { bytes, sources, catalogues, codeCaches, addon, folder } = (workerData as ThreadData).ktestImage;
const memory = Buffer.from(bytes);
const scripts = new Map<string, Script>();
// Shared with Node's loader, so that a module which it reads from the disk meets the same ktest.
const { cache } = require;

function textAt(start: number, end: number): string {
  const part = memory.subarray(start, end);
  // Decoding takes many times as long as copying.
  return part.toString(isAscii(part) ? 'latin1' : 'utf8');
}

function evaluate(module: Module, path: string): void {
  if (path === addon) {
    // The dynamic linker knows it by this name, and does not look for the file.
    process.dlopen(module, path);
    return;
  }
  const source = textAt(...(sources.get(path) as Span));
  const script = new Script(`(function (exports, require, module, __filename, __dirname) {${source}\n})`, {
    filename: path,
    cachedData: codeCaches?.get(path),
  });
  scripts.set(path, script);
  script.runInThisContext()(module.exports, requireFrom(path, source), module, path, dirname(path));
}

const newModule = (path: string): Module => Object.assign(new Module(path), { filename: path, loaded: true });

function load(path: string, modules: typeof cache = cache): Record<string, unknown> {
  if (!modules[path]) {
    modules[path] = newModule(path);
    evaluate(modules[path], path);
  }
  return modules[path].exports;
}

/** Most threads use few of the modules that theirs import. Once it is loaded, the stand-in costs nothing. */
function onFirstUse(path: string): object {
  const get = (_: object, name: string): unknown => Object.setPrototypeOf(standIn, load(path))[name];
  const standIn: object = Object.create(new Proxy({}, { get }));
  return standIn;
}

function installCatalogues(): void {
  const { lazyExports } = load(join(folder, 'catalogue.js')) as typeof import('./catalogue');
  const real = {};
  for (const [path, ends] of catalogues) {
    const texts = (index: number): string => textAt(ends[index], ends[index + 1]);
    const exports = lazyExports(texts, (home) => (home ? load(home) : load(path, real)));
    cache[path] = Object.assign(newModule(path), { exports });
  }
}

function find(specifier: string, importer: string): string | undefined {
  const base = specifier.startsWith('.') ? join(importer, '..', specifier) : specifier;
  return [`${base}.js`, `${base}/index.js`, base].find((path) => path === addon || sources.has(path));
}

function requireFrom(importer: string, source: string): unknown {
  const ownRequire = (specifier: string): unknown => {
    if (specifier.startsWith('node:')) return require(specifier);
    const path = find(specifier, importer);
    if (!path) return Module.createRequire(importer)(specifier);
    // As the compiler writes an import of names, which are then read from the module at each use.
    const call = `require("${specifier}")`;
    const isForNames = source.includes(`_1 = ${call};`) && !source.includes(`(${call}`);
    return isForNames && !cache[path] ? onFirstUse(path) : load(path);
  };
  const resolve = (specifier: string): string =>
    find(specifier, importer) ?? Module.createRequire(importer).resolve(specifier);
  return Object.assign(ownRequire, { cache, resolve });
}

/** They hold the functions that have run so far too. */
function makeCodeCaches(): Map<string, Uint8Array> {
  return new Map([...scripts].map(([path, script]) => [path, script.createCachedData()]));
}

Object.assign(load(join(folder, '../../../shared/binaries.js')), { addonPath: () => addon });
installCatalogues();
(load(join(folder, 'entry.js')) as typeof import('./entry')).main(makeCodeCaches);
