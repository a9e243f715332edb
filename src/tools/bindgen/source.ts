// Reads the preprocessor's output: the C text, the macros, and which of them are the headers' own.

import { basename } from 'node:path';
import { UserError } from '../../shared/util/user-error';

export interface Macro {
  name: string;
  body: string;
  parameters?: string[];
}

export interface Source {
  architecture: string;
  /** The C text, with no line markers. */
  text: string;
  /** Whether a line of `text`, counted from 1, comes from the headers that were asked for. */
  isOwnLine(line: number): boolean;
  macros: Macro[];
}

/** What nearly every header includes and nobody asks for. */
const PLUMBING =
  /^(linux|asm|asm-generic)\/(types|posix_types\w*|stddef|bitsperlong|int-l+64|ioctl|const|swab|byteorder|libc-compat|compiler\w*)\.h$|^bits\/(types|typesizes|wordsize|timesize|endian\w*)\.h$/;
const LIBC = /^((sys|gnu|net|netinet|arpa)\/)?[^/]+$/;

const ARCHITECTURES = {
  __x86_64__: 'x64',
  __aarch64__: 'arm64',
  __riscv: 'riscv64',
  __powerpc64__: 'ppc64',
  __loongarch64: 'loong64',
};

interface Include {
  from: string;
  name: string;
  /** `#include_next` */
  isNext: boolean;
  /** Unknown if an include guard kept the file from being entered again. */
  file?: string;
}

/** The files of `headers`, and all that they include but libc and plumbing. */
function ownFiles(headers: string[], includes: Include[], systemFiles: Set<string>): Set<string> {
  const fileOf = ({ name, file }: Include) =>
    file ?? includes.find((other) => other.file === name || other.file?.endsWith(`/${name}`))?.file ?? '';
  const named = includes.filter(({ from, name }) => from === '<stdin>' && headers.includes(name));
  const own = new Set(named.map(fileOf));
  for (const file of own) {
    for (const include of includes.filter(({ from }) => from === file)) {
      const isLibc = LIBC.test(include.name) && systemFiles.has(fileOf(include));
      const isPlumbing = PLUMBING.test(include.name) && basename(include.name) !== basename(file);
      // A header may only pass on to its namesake: the kernel's to one under asm/, the compiler's to libc's.
      if (include.isNext || (!isLibc && !isPlumbing)) own.add(fileOf(include));
    }
  }
  return own;
}

function architectureOf(macros: Map<string, Macro>): string {
  const name = Object.entries(ARCHITECTURES).find(([macro]) => macros.has(macro))?.[1];
  const littleEndian = macros.get('__BYTE_ORDER__')?.body === '__ORDER_LITTLE_ENDIAN__';
  if (name && littleEndian && macros.has('__LP64__')) return name;
  const known = Object.values(ARCHITECTURES).join(', ');
  throw new UserError(`the compiler must build for a 64-bit little-endian machine (${known})`);
}

/** `output` is that of `cc -E -dD -dI`. */
export function readSource(output: string, headers: string[]): Source {
  const lines: { text: string; file: string }[] = [];
  const macros = new Map<string, Macro & { files: string[] }>();
  const includes: Include[] = [];
  const systemFiles = new Set<string>();
  let file = '';
  for (const text of output.split('\n')) {
    const marker = /^# \d+ "(.*)"((?: \d)*)$/.exec(text);
    const define = /^#define ([^\s(]+)(?:\(([^)]*)\))? ?(.*)/.exec(text);
    const include = /^#include(_next)? [<"]([^>"]*)/.exec(text);
    if (marker) {
      file = marker[1];
      const entered = marker[2].includes('1') ? includes.at(-1) : undefined;
      if (entered) entered.file ??= file;
      if (entered && marker[2].includes('3')) systemFiles.add(file);
    } else if (define) {
      const [, name, parameters, body] = define;
      // A header's macro stays its own when libc defines it again.
      const files = [...(macros.get(name)?.files ?? []), file];
      macros.set(name, { name, body: body.trim(), parameters: parameters?.split(/, ?/), files });
    } else if (include) includes.push({ from: file, name: include[2], isNext: Boolean(include[1]) });
    else if (text.startsWith('#undef ')) macros.delete(text.slice('#undef '.length).trim());
    else lines.push({ text, file });
  }
  const own = ownFiles(headers, includes, systemFiles);
  return {
    architecture: architectureOf(macros),
    text: lines.map(({ text }) => text).join('\n'),
    isOwnLine: (line) => own.has(lines[line - 1]?.file),
    macros: [...macros.values()].filter(({ files }) => files.some((file) => own.has(file))),
  };
}
