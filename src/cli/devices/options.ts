// The flags of `ktest devices`, told apart from those of a run, which may stand among them.

import { parseArgs } from 'node:util';
import { UserError } from '../../shared/util/user-error';
import { parseFlags } from '../flags';

const value = { type: 'string' } as const;
const toggle = { type: 'boolean' } as const;

const FLAGS = {
  help: { ...toggle, short: 'h' },
  'generate-reference': toggle,
  compare: toggle,
  unprobed: toggle,
  reference: value,
  'reference-dir': value,
  overwrite: toggle,
  'modules-dir': value,
  ids: value,
  ignore: value,
  sysfs: value,
} as const;

type Flag = keyof typeof FLAGS;

/** The flags that each mode takes. The first three are chosen by the flag of their name. */
const MODES = {
  'generate-reference': ['reference', 'reference-dir', 'overwrite', 'sysfs'],
  compare: [],
  unprobed: ['modules-dir', 'ids', 'ignore', 'sysfs'],
  exist: ['reference', 'reference-dir', 'sysfs'],
} satisfies Record<string, Flag[]>;

type Mode = keyof typeof MODES;

const RIVALS: [Flag, Flag][] = [
  ['reference', 'reference-dir'],
  ['ids', 'modules-dir'],
];

function split(args: string[]): { own: string[]; rest: string[] } {
  const places = new Set<number>();
  for (const token of parseArgs({ args, options: FLAGS, strict: false, tokens: true }).tokens) {
    // The `h` in a run's `-rhwmon` is no flag.
    if (token.kind !== 'option' || !Object.hasOwn(FLAGS, token.name)) continue;
    if (!args[token.index].startsWith(token.rawName)) continue;
    places.add(token.index);
    if (token.inlineValue === false) places.add(token.index + 1);
  }
  return { own: args.filter((_, at) => places.has(at)), rest: args.filter((_, at) => !places.has(at)) };
}

function checkFlags(mode: Mode, flags: Partial<Record<Flag, unknown>>): void {
  const takes = (each: Mode, flag: string) => each === flag || (MODES[each] as string[]).includes(flag);
  for (const [flag, given] of Object.entries(flags)) {
    if (given === '') throw new UserError(`--${flag} takes a path, and was given an empty one`);
    if (takes(mode, flag)) continue;
    const home = (Object.keys(MODES) as Mode[]).find((each) => takes(each, flag));
    throw new UserError(
      mode === 'exist' ? `--${flag} goes with --${home}` : `--${flag} does not go with --${mode}`,
    );
  }
  for (const [one, other] of RIVALS) {
    if (flags[one] && flags[other]) throw new UserError(`give --${one} or --${other}, not both`);
  }
}

function checkCompared(words: string[]): void {
  const stray = words.find((word) => word.startsWith('-'));
  if (stray) throw new UserError(`--compare does not take '${stray}' (see --help)`);
  if (words.length !== 2) {
    throw new UserError(`--compare takes two references, OLD and NEW, and was given ${words.length}`);
  }
}

export function parseDevicesOptions(args: string[]) {
  const { own, rest } = split(args);
  const flags = parseFlags(own, FLAGS).values;
  const mode = (Object.keys(MODES) as Mode[]).find((each) => each in flags) ?? 'exist';
  if (!flags.help) {
    checkFlags(mode, flags);
    if (mode === 'compare') checkCompared(rest);
  }
  return { mode: flags.help ? ('help' as const) : mode, flags, sysfs: flags.sysfs ?? '/sys', own, rest };
}

export type DevicesOptions = ReturnType<typeof parseDevicesOptions>;
