// `ktest bindgen`: C headers in, a TypeScript module out.

import { mkdirSync, statSync, writeFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { systemErrorText } from '../shared/util/text-file';
import { UserError } from '../shared/util/user-error';
import { emit } from '../tools/bindgen/emit';
import { inspectHeaders } from '../tools/bindgen/inspect';
import { parseFlags } from './flags';

const HELP = `Usage: ktest bindgen HEADER... [-I DIR] [-D NAME[=VALUE]] [--cc COMPILER] [-o FILE]

Writes the constants, enums, ioctl numbers and structs of C headers as a TypeScript module.
Values and layouts come from the C compiler. HEADER is a name such as linux/landlock.h, or a path.

  -I, --include DIR     look for headers here first, as in usr/include after 'make headers'
  -D, --define NAME[=VALUE]
                        define a macro
      --cc COMPILER     the compiler (default: $CC, or cc); repeat it for a module that
                        serves several architectures
  -o, --output FILE     write to FILE, not to standard output
  -h, --help            show this help
`;

function statOf(path: string) {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

/** As `#include "..."` would find it, except that -I comes before the working directory. */
function locate(header: string, folders: string[]): string {
  if (!/^[^>\n\r]+$/.test(header)) throw new UserError(`cannot include ${JSON.stringify(header)}`);
  if (statOf(header)?.isDirectory()) throw new UserError(`${header} is a folder, not a header`);
  const isUnderFolder = !/^\.\.?\//.test(header) && folders.some((dir) => statOf(resolve(dir, header)));
  return !isUnderFolder && statOf(header) ? resolve(header) : header;
}

function write(path: string, text: string): void {
  try {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text);
  } catch (error) {
    throw new UserError(`cannot write ${path}: ${systemErrorText(error)}`);
  }
}

export async function main(args: string[]): Promise<number> {
  const { values, positionals } = parseFlags(args, {
    include: { type: 'string', short: 'I', multiple: true },
    define: { type: 'string', short: 'D', multiple: true },
    cc: { type: 'string', multiple: true },
    output: { type: 'string', short: 'o' },
    help: { type: 'boolean', short: 'h' },
  });
  if (values.help) {
    process.stdout.write(HELP);
    return 0;
  }
  const { include = [], define = [], cc = [process.env.CC?.trim() || 'cc'], output } = values;
  if (positionals.length === 0) throw new UserError('bindgen needs a header, such as linux/landlock.h');
  if (cc.some((compiler) => !compiler.trim())) throw new UserError('--cc needs the name of a compiler');
  if (output?.endsWith('.h')) throw new UserError(`-o ${output} would put TypeScript in a C header`);
  // The compiler would pass over it in silence, and take the machine's own headers.
  const missing = include.find((folder) => !statOf(folder)?.isDirectory());
  if (missing !== undefined) throw new UserError(`-I ${missing}: no such folder`);

  const headers = positionals.map((header) => locate(header, include));
  const flags = [...include.flatMap((dir) => ['-I', dir]), ...define.flatMap((macro) => ['-D', macro])];
  const targets = cc.map((compiler) => inspectHeaders(headers, compiler, flags));
  if (new Set(targets.map(({ architecture }) => architecture)).size < targets.length) {
    throw new UserError('each --cc must build for a different architecture');
  }
  const text = emit(targets, { origin: `ktest bindgen from ${positionals.join(' ')}` });
  if (output === undefined || output === '-') process.stdout.write(text);
  else write(output, text);
  return 0;
}
