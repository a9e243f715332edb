// Makes `error.stack` show source positions, and none of ktest's own frames.

import { join } from 'node:path';
import { COMPILED, COMPILED_FOR_REQUIRE, type Compiled, sourceSite } from '../../shared/loader/compiled';
import type { CompileRequest, Site } from '../../shared/protocol';

const OWN_FILES = join(__dirname, '../../');

/** By the name that V8 knows the file under. */
export const compiledFiles = new Map<string, Compiled>();

function siteOf(frame: NodeJS.CallSite): Site {
  return {
    file: frame.getFileName() ?? '',
    line: frame.getLineNumber() ?? 1,
    column: frame.getColumnNumber() ?? 1,
  };
}

function frameText(frame: NodeJS.CallSite): string {
  const site = siteOf(frame);
  const { file } = site;
  const compiled = compiledFiles.get(file);
  if (!compiled) return String(frame);
  const source = sourceSite(site, compiled);
  return String(frame).replace(
    `${file}:${site.line}:${site.column}`,
    () => `${source.file}:${source.line}:${source.column}`,
  );
}

function heading(error: Error): string {
  const { code, name, message } = error as NodeJS.ErrnoException;
  const isNodeError = typeof code === 'string' && code.startsWith('ERR_') && !String(name).includes(code);
  return isNodeError ? `${name} [${code}]: ${message}` : Error.prototype.toString.call(error);
}

function isUsers(frame: NodeJS.CallSite): boolean {
  const file = frame.getFileName();
  return Boolean(file) && !file?.startsWith('node:') && !file?.startsWith(OWN_FILES);
}

const nearestUserFrame = (_: Error, frames: NodeJS.CallSite[]) => frames.find(isUsers);

/** Where the test's own code called into ktest, however deep that has gone since. */
export function userSite(): Site | undefined {
  const { prepareStackTrace } = Error;
  if (!Reflect.set(Error, 'prepareStackTrace', nearestUserFrame)) return;
  const frame = new Error().stack as NodeJS.CallSite | undefined;
  Error.prepareStackTrace = prepareStackTrace;
  return frame && siteOf(frame);
}

export function mapStackTraces(): void {
  Error.prepareStackTrace = (error, frames) => {
    const relevant = frames.slice(0, frames.findLastIndex(isUsers) + 1);
    const shown = relevant.filter((frame) => !frame.getFileName()?.startsWith(OWN_FILES));
    return [heading(error), ...shown.map(frameText)].join('\n    at ');
  };
}

/** Returns the name under which V8 should compile `path`. */
export function registerCompiled({ path, asCommonJs }: CompileRequest, compiled: Compiled): string {
  const name = (asCommonJs ? COMPILED_FOR_REQUIRE : COMPILED) + path;
  compiledFiles.set(name, compiled);
  return name;
}
