// Moves a function to another thread, which shares no objects with this one. That thread loads the function's
// file again, and compiles its text in the file's top-level scope, at its own line and column.

import { compileFunction } from 'node:vm';
import { COMPILED, COMPILED_FOR_REQUIRE, type Compiled } from '../../../shared/loader/compiled';
import type { Site } from '../../../shared/protocol';
import { compileHere, compileWith, importFile } from '../../loader/modules';
import { compiledFiles } from '../../loader/stack-trace';
import { refuse, viewOf } from '../arguments';
import { Checkpoint } from '../concurrency/checkpoint';

export interface FunctionSource {
  text: string;
  /** The name that V8 knows the file under, and where in its compiled code the text begins. */
  file: string;
  offset: number;
  /** So that the thread need not start the compiler, which is a child process. */
  compiled: Map<string, Compiled>;
}

type Evaluate = (code: string) => unknown;
type AnyFunction = (...args: unknown[]) => unknown;

const SCOPE_HOOK = 'ktest.scope';
/** As long as `import.meta`, which only a module may say. */
const META = 'import$meta';
const IDENTIFIER = /[\p{ID_Start}_$][\p{ID_Continue}$]*/gu;
const ADVICE = 'pass it as an argument: thread(fn, ...args)';

/** The same text may stand in several places. One at the call of `thread` is preferred. */
export function findSource(fn: CallableFunction, caller: Site | undefined): FunctionSource {
  const text = Function.prototype.toString.call(fn);
  for (const file of [caller?.file ?? '', ...compiledFiles.keys()]) {
    const code = compiledFiles.get(file)?.code ?? '';
    const linesBefore = file === caller?.file ? code.split('\n', caller.line - 1) : [];
    const atCall = code.indexOf(text, linesBefore.join('\n').length);
    const offset = atCall < 0 ? code.indexOf(text) : atCall;
    if (offset >= 0) return { text, file, offset, compiled: compiledFiles };
  }
  return refuse(TypeError, 'fn', 'written in a test file or in one that it imports by path', fn);
}

/** Loads the file with a last line that hands its scope over. */
async function openScope({ file, compiled }: FunctionSource): Promise<[Evaluate, unknown]> {
  compileWith((request) => {
    const name = (request.asCommonJs ? COMPILED_FOR_REQUIRE : COMPILED) + request.path;
    const known = compiled.get(name);
    if (!known || name !== file) return known ?? compileHere(request);
    const scope = `[($$) => eval($$), ${known.isModule ? 'import.meta' : 'null'}]`;
    return { ...known, code: `${known.code}\n;globalThis[Symbol.for('${SCOPE_HOOK}')] = ${scope};` };
  });
  const path = file.slice(file.indexOf(':') + 1);
  if (file.startsWith(COMPILED_FOR_REQUIRE)) require(path);
  else await importFile(path);
  return Reflect.get(globalThis, Symbol.for(SCOPE_HOOK));
}

/** Refuses what a test would take for shared, since the thread's copy would let a check pass unseen. */
function readTopLevel(name: string, read: () => unknown, isVariable: boolean): unknown {
  let value: unknown;
  try {
    value = read();
  } catch {
    throw new ReferenceError(`A thread cannot see the local variable ${name}; ${ADVICE}`);
  }
  if (isVariable || viewOf(value) || value instanceof SharedArrayBuffer || value instanceof Checkpoint) {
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

export async function rebuild(source: FunctionSource): Promise<AnyFunction> {
  const { text, file, offset } = source;
  const { code, isModule } = source.compiled.get(file) as Compiled;
  const [evaluate, meta] = await openScope(source);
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
