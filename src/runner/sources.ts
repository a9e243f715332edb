// The files of a run, each compiled once, and what they say at a given position.

import { isAbsolute, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { SourceLocation } from '../shared/events';
import { compile, compileSync } from '../shared/loader/compile';
import { COMPILED, COMPILED_FOR_REQUIRE, type CompileResult, sourceSite } from '../shared/loader/compiled';
import type { CompileRequest, Site } from '../shared/protocol';
import { readTextFile } from '../shared/util/text-file';
import type { SourceText } from './source-text';

/** A path as the user would type it: relative where that is below the working directory. */
export function displayPath(path: string): string {
  const fromHere = relative(process.cwd(), path);
  return fromHere.startsWith('../') ? path : fromHere;
}

const keyOf = ({ path, asCommonJs }: CompileRequest): string =>
  `${asCommonJs ? 'require' : 'import'} ${path}`;

export class Sources {
  /** Hears of each file just before it is read. */
  onRead?: (path: string) => void;
  /** Whether a file that has been compiled so far mentions `ktest/sys`. */
  usesSys = false;
  readonly #compiling = new Map<string, Promise<CompileResult>>();
  readonly #compiled = new Map<string, CompileResult>();
  readonly #texts = new Map<string, SourceText | undefined>();

  compile(request: CompileRequest): Promise<CompileResult> {
    const key = keyOf(request);
    let result = this.#compiling.get(key);
    if (!result) {
      this.onRead?.(request.path);
      result = compile(request);
      result.then((compiled) => {
        this.#compiled.set(key, compiled);
        this.usesSys ||= 'code' in compiled && compiled.code.includes('"ktest/sys"');
      });
      this.#compiling.set(key, result);
    }
    return result;
  }

  locate(site: Site): SourceLocation {
    const { file, line, column } = this.#inSource(site);
    return { file: isAbsolute(file) ? displayPath(file) : file, line, column };
  }

  /** The source line at `site`, and the arguments of the call there. */
  quote(site: Site): { line?: string; args: string[] } {
    const { file, line, column } = this.#inSource(site);
    const text = this.#text(file);
    return { line: text?.line(line), args: text?.argumentsAt(line, column) ?? [] };
  }

  #inSource(site: Site): Site {
    if (site.file.startsWith('file:')) return { ...site, file: fileURLToPath(site.file) };
    const prefix = [COMPILED, COMPILED_FOR_REQUIRE].find((each) => site.file.startsWith(each));
    if (!prefix) return site;
    const request = { path: site.file.slice(prefix.length), asCommonJs: prefix === COMPILED_FOR_REQUIRE };
    // What a case or a worker compiled for itself comes out the same here.
    const compiled = this.#compiled.get(keyOf(request)) ?? compileSync(request);
    this.#compiled.set(keyOf(request), compiled);
    return 'error' in compiled ? { ...site, file: request.path } : sourceSite(site, compiled);
  }

  #text(path: string): SourceText | undefined {
    if (!this.#texts.has(path)) {
      const { SourceText } = require('./source-text') as typeof import('./source-text');
      try {
        this.#texts.set(path, new SourceText(readTextFile(path)));
      } catch {
        this.#texts.set(path, undefined);
      }
    }
    return this.#texts.get(path);
  }
}
