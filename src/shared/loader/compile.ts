// Compiles one file with esbuild. Nothing is cached on disk, so a run never sees stale code.

import { extname } from 'node:path';
import { compileFunction } from 'node:vm';
import type { Loader, TransformFailure, TransformOptions, TransformResult } from 'esbuild';
import type { CompileRequest } from '../protocol';
import { readUnicodeFile } from '../util/text-file';
import { COMMONJS_PARAMETERS, type CompileResult } from './compiled';
import { isTypeScript } from './resolve';

type Esbuild = typeof import('esbuild');
type Attempts = Generator<[source: string, options: TransformOptions], CompileResult, TransformResult>;

/** An ES module may use these too, unless it declares its own. */
const COMMONJS_NAMES_IN_MODULES = {
  require: 'import.meta.require',
  __filename: 'import.meta.filename',
  __dirname: 'import.meta.dirname',
};

let esbuild: Esbuild | undefined;

function loadEsbuild(): Esbuild {
  if (esbuild) return esbuild;
  // Its synchronous API would otherwise keep a thread alive.
  const before = process.env.ESBUILD_WORKER_THREADS;
  process.env.ESBUILD_WORKER_THREADS = '0';
  esbuild = require('esbuild') as Esbuild;
  if (before === undefined) delete process.env.ESBUILD_WORKER_THREADS;
  else process.env.ESBUILD_WORKER_THREADS = before;
  return esbuild;
}

export type Transform = (source: string, options: TransformOptions) => Promise<TransformResult>;

export const transformHere: Transform = (source, options) => loadEsbuild().transform(source, options);
let transform = transformHere;

/** A guest leaves esbuild's part of `compile` to its host. */
export function transformWith(other: Transform): void {
  transform = other;
}

function parsesAsCommonJs(code: string): boolean {
  try {
    compileFunction(code.replace(/^#!/, '//'), COMMONJS_PARAMETERS);
    return true;
  } catch {
    return false;
  }
}

/** esbuild prints imports in one form. A match inside a template string only adds names. */
function importedNames(code: string): Record<string, string[] | undefined> {
  const clauses = new Map<string, string>();
  for (const [, clause, specifier] of code.matchAll(/^(?:import|export) ([^;=()]*?) from "(.*?)"/gm)) {
    clauses.set(specifier, `${clauses.get(specifier) ?? 'default'} ${clause}`);
  }
  const names = (clause: string) => (/[*"\\]/.test(clause) ? undefined : clause.split(/[\s,{}]+/));
  return Object.fromEntries([...clauses].map(([specifier, clause]) => [specifier, names(clause)]));
}

function* attempts({ path, asCommonJs }: CompileRequest): Attempts {
  const source = readUnicodeFile(path);
  const loader: Loader = isTypeScript(path) ? 'ts' : 'js';
  const options: TransformOptions = {
    loader,
    sourcefile: path,
    sourcemap: 'external',
    sourcesContent: false,
    target: `node${process.versions.node}`,
    charset: 'utf8',
    // Node 20.0 knows no import attributes, and the loader needs none.
    supported: { 'import-attributes': false, 'import-assertions': false },
    tsconfigRaw: { compilerOptions: { alwaysStrict: loader === 'ts' } },
  };
  if (asCommonJs || ['.cts', '.cjs'].includes(extname(path))) {
    const define = { 'import.meta': 'module.importMeta' };
    const { code, map } = yield [source, { ...options, format: 'cjs', define }];
    return { code, map, isModule: false, imports: {} };
  }
  let { code, map } = yield [source, options];
  const isModule = ['.mts', '.mjs'].includes(extname(path)) || !parsesAsCommonJs(code);
  if (isModule && /\b(?:require|__filename|__dirname)\b/.test(code)) {
    ({ code, map } = yield [source, { ...options, define: COMMONJS_NAMES_IN_MODULES }]);
  }
  return { code, map, isModule, imports: isModule ? importedNames(code) : {} };
}

function failure(error: unknown, path: string): CompileResult {
  const first = (error as TransformFailure).errors?.[0];
  if (!first?.location) return { error: (error as Error).message };
  const { line, column } = first.location;
  return { error: `SyntaxError: ${first.text}`, site: { file: path, line, column: column + 1 } };
}

export async function compile(request: CompileRequest): Promise<CompileResult> {
  try {
    const steps = attempts(request);
    let step = steps.next();
    while (!step.done) step = steps.next(await transform(...step.value));
    return step.value;
  } catch (error) {
    return failure(error, request.path);
  }
}

/** Starts esbuild anew for each file, so it is for the odd file that a case or a worker loads. */
export function compileSync(request: CompileRequest): CompileResult {
  try {
    const steps = attempts(request);
    let step = steps.next();
    while (!step.done) step = steps.next(loadEsbuild().transformSync(...step.value));
    return step.value;
  } catch (error) {
    return failure(error, request.path);
  }
}

export async function stopCompiler(): Promise<void> {
  await esbuild?.stop();
}
