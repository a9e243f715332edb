// The arguments that choose make's tools, and the packages of those that are missing.

import { UserError } from '../../shared/util/user-error';
import { which } from '../../shared/util/which';
import { type Architecture, isForeign } from '../architecture';

export interface ToolSettings {
  makeArgs?: string[];
  crossCompile?: string;
}

export interface Toolchain {
  /** For every call of make. */
  args: string[];
  /** What the user wants built besides the kernel. */
  goals: string[];
  /** Where each tool is. */
  paths: string[];
}

/** Debian's, by program or header, where the name is another. */
const PACKAGES: [RegExp, string][] = [
  [/^(?:g|lib)elf\.h$/, 'libelf-dev'],
  [/^openssl\/\w+\.h$/, 'libssl-dev'],
  [/^zlib\.h$/, 'zlib1g-dev'],
  [/^dwarf\.h$/, 'libdw-dev'],
  [/^(?:stdio|sys\/types)\.h$/, 'libc6-dev'],
  [/^(.+-linux-gnu)-gcc(-\d+)?$/, 'gcc$2-$1'],
  [/^(.+-linux-gnu)-(?:ld|as|objcopy)$/, 'binutils-$1'],
  [/^ld$/, 'binutils'],
  [/^ld\.(lld.*)$/, '$1'],
  [/^llvm-[a-z]+(-\d+)?$/, 'llvm$1'],
  [/^pahole$/, 'dwarves'],
  [/^xz$/, 'xz-utils'],
  [/^lz4c$/, 'lz4'],
  [
    /^(?:make|flex|bison|bc|perl|python3|openssl|cpio|gzip|bzip2|zstd|lz4|lzop|rsync|gawk|ccache|pkg-config)$/,
    '$&',
  ],
  [/^(?:gcc|clang)(?:-\d+)?$/, '$&'],
];

/** With these, make would write elsewhere, or succeed and leave an old kernel to be tested. */
const REFUSED: [RegExp, string][] = [
  [/^(?:O|KBUILD_OUTPUT)[:+?]?=/, 'use --build-dir'],
  [/^ARCH[:+?]?=/, 'use --arch'],
  [/^KCONFIG_(?:ALL)?CONFIG[:+?]?=|^[\w.]*config$/, 'use --kconfig-fragment'],
  [
    /^(?:M|KBUILD_EXTMOD)[:+?]?=|^(?:(?:dist)?clean|mrproper|)$|^-[bBdekLrRsSw]*[Cfinqt]/,
    'ktest could not tell that the kernel is up to date',
  ],
  [
    /^--(?:dir|file|makefile|dry|just|recon|ignore|question|touch)/,
    'ktest could not tell that the kernel is up to date',
  ],
];

function packageOf(name: string): string | undefined {
  const [pattern, replacement = ''] = PACKAGES.find(([each]) => each.test(name)) ?? [];
  return pattern && name.replace(pattern, replacement).replaceAll('_', '-');
}

function missing(names: string[]): UserError {
  const packages = [...new Set(names.flatMap((name) => packageOf(name) ?? []))];
  const advice = packages.length > 0 ? ` (apt install ${packages.join(' ')})` : '';
  return new UserError(`building the kernel needs ${names.join(', ')}${advice}`);
}

/** Which tools a build needs depends on its options, so some are missed only when it fails. */
export function missingToolIn(output: string): UserError | undefined {
  const complaints =
    /fatal error: '?([\w/]+\.h)(?:: No such file|' file not found)|([\w.+-]+)'?: (?:(?:command )?not found|No such file or directory)|\b(pahole) \(.*\) is not available/g;
  const names = [...output.matchAll(complaints)].map(
    ([, header, program, pahole]) => header ?? program ?? pahole,
  );
  const known = [...new Set(names)].filter(packageOf);
  return known.length > 0 ? missing(known) : undefined;
}

function programsFor(variable: (name: string) => string | undefined, prefix: string): string[] {
  const llvm = variable('LLVM') ?? process.env.LLVM;
  // LLVM is 1, a folder that ends in a slash, or a suffix such as -15.
  const ofLlvm = (name: string) =>
    `${llvm?.endsWith('/') ? llvm : ''}${name}${llvm?.startsWith('-') ? llvm : ''}`;
  const defaults = llvm
    ? { CC: ofLlvm('clang'), HOSTCC: ofLlvm('clang'), LD: ofLlvm('ld.lld'), AR: ofLlvm('llvm-ar') }
    : { CC: `${prefix}gcc`, HOSTCC: 'gcc', LD: `${prefix}ld` };
  // A tool may come after a wrapper such as ccache, and before its flags.
  const chosen = Object.entries({ ...defaults, LEX: 'flex', YACC: 'bison' }).flatMap(([name, fallback]) =>
    (variable(name) ?? fallback).split(/\s+-/)[0].split(/\s+/),
  );
  return [...new Set(['make', ...chosen, 'bc'])].filter((name) => /^[^$=]+$/.test(name));
}

export function findToolchain(settings: ToolSettings, architecture: Architecture): Toolchain {
  const { makeArgs = [] } = settings;
  for (const argument of makeArgs) {
    const why = REFUSED.find(([pattern]) => pattern.test(argument))?.[1];
    if (why) throw new UserError(`--make-arg does not take '${argument}': ${why}`);
  }
  const variable = (name: string) =>
    makeArgs
      .filter((each) => each.startsWith(`${name}=`))
      .at(-1)
      ?.slice(name.length + 1);
  const prefix =
    variable('CROSS_COMPILE') ??
    settings.crossCompile ??
    (process.env.CROSS_COMPILE || (isForeign(architecture) ? `${architecture.triplet}-` : ''));
  const programs = programsFor(variable, prefix);
  const absent = programs.filter((name) => !which(name));
  if (absent.length > 0) throw missing(absent);
  const isGoal = (argument: string) => !/^-|=|^\d+$/.test(argument);
  return {
    args: [
      `ARCH=${architecture.name}`,
      `CROSS_COMPILE=${prefix}`,
      ...makeArgs.filter((each) => !isGoal(each)),
    ],
    goals: makeArgs.filter(isGoal),
    paths: programs.flatMap((name) => which(name) ?? []),
  };
}
