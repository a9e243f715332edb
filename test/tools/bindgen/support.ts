// Generates bindings through the command line, and loads and type-checks them as a user's project would.

import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { transformSync } from 'esbuild';
import { expect } from 'vitest';
import { ktest, root, run, scratch } from '../../support/cli';

const require = createRequire(__filename);
export const structs = require('../../../dist/forked/sys/struct');

/** Runs `action` while `process.arch` says `architecture`. */
export function asArchitecture(architecture, action) {
  const real = Object.getOwnPropertyDescriptor(process, 'arch');
  Object.defineProperty(process, 'arch', { value: architecture });
  try {
    return action();
  } finally {
    Object.defineProperty(process, 'arch', real);
  }
}

export function load(text) {
  const module = { exports: {} };
  const { code } = transformSync(text, { loader: 'ts', format: 'cjs' });
  new Function('module', 'require', code)(module, () => structs);
  return { ...module.exports } as Record<string, never>;
}

export async function bindgen(args, options = {}) {
  const { code, stdout, stderr } = await ktest(['bindgen', ...args], options);
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  return stdout;
}

export const bindingsOf = (header, ...args) =>
  bindgen(['it.h', ...args], { cwd: scratch({ 'it.h': header }) });

/** What tsc prints about a project of `files`. */
export async function typeErrors(files) {
  const folder = scratch(files);
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(root, join(folder, 'node_modules/ktest'));
  const compilerOptions = {
    strict: true,
    noEmit: true,
    noUnusedLocals: true,
    skipLibCheck: true,
    target: 'es2022',
    module: 'preserve',
    types: ['node'],
    typeRoots: [join(root, 'node_modules/@types')],
  };
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions }));
  const { code, stdout, stderr } = await run(join(root, 'node_modules/.bin/tsc'), [], { cwd: folder });
  return stdout + stderr || (code === 0 ? '' : `exit ${code}`);
}
