// What compiling a file gives, and the way back from compiled positions to the source.

import { SourceMap } from 'node:module';
import type { Site } from '../protocol';

export interface Compiled {
  code: string;
  /** The source map, as JSON. */
  map: string;
  isModule: boolean;
  /** The names that the module takes from each specifier. Absent where it takes them all. */
  imports: Record<string, string[] | undefined>;
}

export type CompileResult = Compiled | { error: string; site?: Site };

export class CompileError extends Error {
  constructor(
    message: string,
    readonly site?: Site,
  ) {
    super(message);
  }
}

/** Marks a file name whose positions are in compiled code. It also keeps `node:assert` from quoting the wrong line. */
export const COMPILED = 'ktest:';
export const COMPILED_FOR_REQUIRE = 'ktest-require:';

export const COMMONJS_PARAMETERS = ['exports', 'require', 'module', '__filename', '__dirname'];

const decodedMaps = new WeakMap<Compiled, SourceMap>();

export function sourceSite(site: Site, compiled: Compiled): Site {
  const map = decodedMaps.get(compiled) ?? new SourceMap(JSON.parse(compiled.map));
  decodedMaps.set(compiled, map);
  const entry: { originalLine?: number; originalColumn?: number } = map.findEntry(
    site.line - 1,
    site.column - 1,
  );
  const { originalLine = 0, originalColumn = 0 } = entry;
  return {
    file: site.file.slice(site.file.indexOf(':') + 1),
    line: originalLine + 1,
    column: originalColumn + 1,
  };
}
