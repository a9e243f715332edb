// Describes a function to another thread, which shares no objects with this one. See rebuild.ts for the other side.

import type { Compiled } from '../../../shared/loader/compiled';
import type { Site } from '../../../shared/protocol';
import { importedFiles } from '../../loader/modules';
import { compiledFiles } from '../../loader/stack-trace';
import { refuse } from '../arguments';

export interface Place {
  text: string;
  /** The name that V8 knows the file under, and where in its compiled code the text begins. */
  file: string;
  offset: number;
}

/** The test's files as they were loaded here, so that a thread needs neither the disk nor the compiler. */
export interface Program {
  compiled: Map<string, Compiled>;
  imported: Map<string, string>;
}

export const program: Program = { compiled: compiledFiles, imported: importedFiles };

export const textOf = (fn: CallableFunction): string =>
  typeof fn === 'function' ? Function.prototype.toString.call(fn) : refuse(TypeError, 'fn', 'a function', fn);

/** The same text may stand in several places. One at the call is preferred. */
export function findPlace(fn: CallableFunction, caller: Site | undefined): Place {
  const text = textOf(fn);
  for (const file of [caller?.file ?? '', ...compiledFiles.keys()]) {
    const code = compiledFiles.get(file)?.code ?? '';
    const linesBefore = file === caller?.file ? code.split('\n', caller.line - 1) : [];
    const atCall = code.indexOf(text, linesBefore.join('\n').length);
    const offset = atCall < 0 ? code.indexOf(text) : atCall;
    if (offset >= 0) return { text, file, offset };
  }
  return refuse(TypeError, 'fn', 'written in a test file or in one that it imports by path', fn);
}
