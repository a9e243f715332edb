// Makes a function again in a thread: loads its file, and compiles its text in that file's top-level scope, at its
// own line and column.

import { compileFunction } from 'node:vm';
import { COMPILED, COMPILED_FOR_REQUIRE, type Compiled } from '../../../shared/loader/compiled';
import { context } from '../../harness/context';
import { compileHere, compileWith, importedFiles, importFile } from '../../loader/modules';
import { viewOf } from '../arguments';
import { SharedWord } from '../concurrency/shared-word';
import type { Place, Program } from './function-source';

type Evaluate = (code: string) => unknown;
type Scope = [evaluate: Evaluate, meta: unknown];
export type AnyFunction = (...args: unknown[]) => unknown;

const SCOPES = 'ktest.scopes';
/** As long as `import.meta`, which only a module may say. */
const META = 'import$meta';
const IDENTIFIER = /[A-Za-z_$\u0080-\uffff][\w$\u0080-\uffff]*/g;
const ADVICE = 'pass it as an argument: thread(fn, ...args)';

const compiled = new Map<string, Compiled>();
const scopes = new Map<string, Scope>();

/** `import * as sys` takes thousands of names, where a file that says only `sys.NAME` needs a few. */
function narrowImports({ code, imports }: Compiled): Compiled['imports'] {
  const statements = code.match(/^(?:import|export) [^;]* from "ktest\/sys";$/gm) ?? [];
  const namespaces = statements.flatMap((each) => /^import \* as (\w+) from/.exec(each)?.[1] ?? []);
  if (namespaces.length !== 1 || statements.join().split('*').length !== 2) return imports;
  const uses = [
    ...code.matchAll(new RegExp(`(?<![\\w$/]|\\* as )${namespaces[0]}\\b(?:\\.([\\w$]+))?`, 'g')),
  ];
  if (uses.some(([, member]) => !member)) return imports;
  const names = [...uses.map(([, member]) => member), ...(statements.join().match(IDENTIFIER) ?? [])];
  return { ...imports, 'ktest/sys': names };
}

/** Adds a last line that hands the file's scope over. */
function withScopeHook(name: string, known: Compiled): Compiled {
  const scope = `[($$) => eval($$), ${known.isModule ? 'import.meta' : 'null'}]`;
  const hook = `globalThis[Symbol.for('${SCOPES}')].set(${JSON.stringify(name)}, ${scope})`;
  return { ...known, imports: narrowImports(known), code: `${known.code}\n;${hook};` };
}

export function learn(program: Program): void {
  for (const [name, file] of program.compiled) compiled.set(name, file);
  for (const [key, path] of program.imported) importedFiles.set(key, path);
  Reflect.set(globalThis, Symbol.for(SCOPES), scopes);
  compileWith((request) => {
    const name = (request.asCommonJs ? COMPILED_FOR_REQUIRE : COMPILED) + request.path;
    const known = compiled.get(name);
    return known ? withScopeHook(name, known) : compileHere(request);
  });
}

export async function openScope(file: string): Promise<Scope> {
  // The file's top level runs outside any case here too, so it cannot start threads without end.
  const { test } = context;
  context.test = undefined;
  const path = file.slice(file.indexOf(':') + 1);
  if (file.startsWith(COMPILED_FOR_REQUIRE)) require(path);
  else await importFile(path);
  context.test = test;
  return scopes.get(file) as Scope;
}

/** Refuses what a test would take for shared, since the thread's copy would let a check pass unseen. */
function readTopLevel(name: string, read: () => unknown, isVariable: boolean): unknown {
  let value: unknown;
  try {
    value = read();
  } catch {
    throw new ReferenceError(`A thread cannot see the local variable ${name}; ${ADVICE}`);
  }
  if (isVariable || viewOf(value) || value instanceof SharedArrayBuffer || value instanceof SharedWord) {
    throw new ReferenceError(`A thread would get its own copy of the top-level ${name}; ${ADVICE}`);
  }
  return value;
}

function scopeObject(text: string, code: string, evaluate: Evaluate): object {
  const scope = Object.create(null);
  const declarations = code.match(/^(?:export )?let .*/gm)?.join() ?? '';
  const variables = new Set(declarations.replace(/=[^,]*/g, '').match(IDENTIFIER));
  for (const name of new Set(text.match(IDENTIFIER))) {
    let read: () => unknown;
    try {
      read = evaluate(`() => ${name}`) as () => unknown;
    } catch {
      // A keyword.
      continue;
    }
    Object.defineProperty(scope, name, {
      get: () => readTopLevel(name, read, variables.has(name)),
      set: () => readTopLevel(name, read, true),
    });
  }
  return scope;
}

export async function rebuild({ text, file, offset }: Place): Promise<AnyFunction> {
  const { code, isModule } = compiled.get(file) as Compiled;
  const [evaluate, meta] = await openScope(file);
  const linesBefore = code.slice(0, offset).split('\n');
  const indent = ' '.repeat(linesBefore[linesBefore.length - 1].length);
  const mode = isModule || code.startsWith('"use strict"') ? '"use strict";' : '';
  const body = isModule ? text.replace(/(?<=[\s(=[!{])import\.meta\b/g, META) : text;
  return compileFunction(`${mode} return (\n${indent}${body}\n)`, [META], {
    filename: file,
    lineOffset: linesBefore.length - 2,
    contextExtensions: [scopeObject(text, code, evaluate)],
    importModuleDynamically: evaluate('(specifier) => import(specifier)') as never,
  })(meta);
}
