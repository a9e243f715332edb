// `ktest bindgen`: C headers in, a TypeScript module out.

import { mkdirSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { cannotWrite, openOutput } from '../report/reporters/sinks';
import { statIfPossible } from '../shared/util/files';
import { UserError } from '../shared/util/user-error';
import { emit } from '../tools/bindgen/emit';
import { inspectHeaders } from '../tools/bindgen/inspect';
import { adviceOnRawHeaders } from '../tools/bindgen/raw-headers';
import type { Options } from './flags/commands';
import { warn } from './warn';

/** As `#include "..."` would find it, except that -I comes before the working directory. */
function locate(header: string, folders: string[]): string {
  if (!/^[^>\n\r]+$/.test(header)) throw new UserError(`cannot include ${JSON.stringify(header)}`);
  if (statIfPossible(header)?.isDirectory()) throw new UserError(`${header} is a folder, not a header`);
  const isUnderFolder =
    !/^\.\.?\//.test(header) && folders.some((dir) => statIfPossible(resolve(dir, header)));
  return !isUnderFolder && statIfPossible(header) ? resolve(header) : header;
}

export async function main({ paths, ...values }: Options<'bindgen'>): Promise<number> {
  const { include = [], define = [], cc = [process.env.CC?.trim() || 'cc'], output } = values;
  if (paths.length === 0) throw new UserError('bindgen needs a header, such as linux/landlock.h');
  if (cc.some((compiler) => !compiler.trim())) throw new UserError('--cc needs the name of a compiler');
  if (output?.endsWith('.h')) throw new UserError(`-o ${output} would put TypeScript in a C header`);
  // The compiler would pass over it in silence, and take the machine's own headers.
  const missing = include.find((folder) => !statIfPossible(folder)?.isDirectory());
  if (missing !== undefined) throw new UserError(`-I ${missing}: no such folder`);

  const headers = paths.map((header) => locate(header, include));
  const flags = [...include.flatMap((dir) => ['-I', dir]), ...define.flatMap((macro) => ['-D', macro])];
  const advice = adviceOnRawHeaders(include, headers);
  const targets = cc.map((compiler) => {
    try {
      return inspectHeaders(headers, compiler, flags);
    } catch (error) {
      throw advice && error instanceof UserError ? new UserError(`${error.message}\n${advice}`) : error;
    }
  });
  // Some do compile, but with the machine's own headers around them.
  if (advice) warn(`warning: ${advice}`);
  if (new Set(targets.map(({ architecture }) => architecture)).size < targets.length) {
    throw new UserError('each --cc must build for a different architecture');
  }
  const text = emit(targets, { origin: `ktest bindgen from ${paths.join(' ')}` });
  try {
    if (output) mkdirSync(dirname(output), { recursive: true });
  } catch (error) {
    throw cannotWrite(`${output}`, error);
  }
  openOutput(output)(text);
  return 0;
}
