// `node bundled.js ENTRY ARGUMENT...` runs one of ktest's entry points from the bundle beside this file, which spares
// a guest some thousand requests to its host. Each module keeps its own path and its place in `require.cache`.
// The guest has a copy of this file alone, so it imports nothing of ktest's.

import { readFileSync } from 'node:fs';
import { createRequire, Module } from 'node:module';
import { dirname, resolve } from 'node:path';
import { compileFunction } from 'node:vm';
import type { BundleIndex } from '../protocol';

const bundle = readFileSync(`${__dirname}/bundle`);
const start = bundle.indexOf('\n') + 1;
const index: BundleIndex = JSON.parse(bundle.toString('utf8', 0, start));

function inBundle(specifier: string, folder: string): string | undefined {
  if (!/^[./]/.test(specifier)) return undefined;
  const base = resolve(folder, specifier);
  return [base, `${base}.js`, `${base}/index.js`].find((path) => path in index);
}

function load(path: string): unknown {
  const known = require.cache[path];
  if (known) return known.exports;
  const folder = dirname(path);
  const ordinary = createRequire(path);
  const own = (specifier: string) => {
    const found = inBundle(specifier, folder);
    return found ? load(found) : ordinary(specifier);
  };
  Object.assign(own, ordinary, {
    resolve: (specifier: string, options?: never) =>
      inBundle(specifier, folder) ?? ordinary.resolve(specifier, options),
  });
  const [from, to] = index[path];
  // A test's threads ask for it too.
  const readSource = () => bundle.toString('utf8', start + from, start + to);
  const module = Object.assign(new Module(path), { filename: path, readSource });
  const parameters = ['exports', 'require', 'module', '__filename', '__dirname'];
  const body = compileFunction(readSource(), parameters, {
    filename: path,
  });
  require.cache[path] = module;
  try {
    body.call(module.exports, module.exports, own, module, path, folder);
  } catch (error) {
    delete require.cache[path];
    throw error;
  }
  module.loaded = true;
  return module.exports;
}

process.argv.splice(1, 1);
load(process.argv[1]);
