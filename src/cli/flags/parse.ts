// Reads a command line by the table of flags, with messages that name the flag.

import { parseArgs } from 'node:util';
import { didYouMean } from '../../shared/util/did-you-mean';
import { UserError } from '../../shared/util/user-error';
import { warn } from '../warn';
import {
  type CommandName,
  GENERAL,
  type GivenFlag,
  groupsOf,
  type Options,
  type RunOptions,
} from './commands';
import type { Layer } from './config';
import { readConfig } from './config';
import { flagsIn, type NamedFlag, type SettingsOf, spelling, valueName } from './flag';

type Flags = Map<string, NamedFlag>;

function split(args: string[], flags: Flags): Layer {
  const options = Object.fromEntries(
    [...flags].map(([name, flag]) => [
      name,
      {
        type: valueName(flag) && !flag.implied ? 'string' : 'boolean',
        ...(flag.short && { short: flag.short }),
      } as const,
    ]),
  );
  const { tokens, positionals } = parseArgs({ args, options, strict: false, tokens: true });
  const withdrawn: string[] = [];
  const given = tokens.flatMap((token): GivenFlag[] => {
    if (token.kind !== 'option') return [];
    const { name, rawName, value, inlineValue } = token;
    const flag = flags.get(name);
    if (
      !flag &&
      name.startsWith('no-') &&
      flags.has(name.slice(3)) &&
      flags.has('profile') &&
      value === undefined
    ) {
      withdrawn.push(name.slice(3));
      return [];
    }
    if (!flag)
      throw new UserError(
        `unknown option ${rawName}${didYouMean(name, flags.keys(), '--') || ' (see --help)'}`,
      );
    const wanted = valueName(flag);
    if (!wanted && value !== undefined) throw new UserError(`${rawName} takes no value`);
    if (wanted && !flag.implied && value === undefined)
      throw new UserError(`${rawName} needs a value: ${wanted}`);
    if (inlineValue === false && /^-./.test(value) && !flag.takesDashes) {
      const joined = `${rawName}${rawName.length > 2 ? '=' : ''}${value}`;
      throw new UserError(`${rawName} needs a value: ${wanted}; if that is '${value}', write ${joined}`);
    }
    return [{ flag: name, value: value ?? flag.implied?.() }];
  });
  return { origin: '', paths: positionals, given, withdrawn };
}

function settingOf({ name, choices, parse }: NamedFlag, text: string | undefined): unknown {
  if (text === undefined) return true;
  if (choices && !choices.includes(text)) {
    const quoted = choices.map((choice) => `'${choice}'`).join(' or ');
    throw new UserError(`--${name} takes ${choices.length > 1 ? '' : 'only '}${quoted}, not '${text}'`);
  }
  return parse ? parse(text, `--${name}`) : text;
}

/** The flags that stand when each layer has overruled those before it. */
function overlay(layers: Layer[], flags: Flags): (GivenFlag & { origin: string })[] {
  const clash = (one: string, other: string) => flags.get(one)?.conflicts?.includes(other);
  let all: (GivenFlag & { origin: string })[] = [];
  for (const { origin, given, withdrawn } of layers) {
    const isOverruled = (name: string) =>
      withdrawn.includes(name) ||
      given.some(({ flag }) => flag === name || clash(flag, name) || clash(name, flag));
    all = [...all.filter(({ flag }) => !isOverruled(flag)), ...given.map((each) => ({ ...each, origin }))];
  }
  // A project's `kernel-args` wait for a run that has a kernel.
  const isIdle = (name: string) =>
    flags.get(name)?.needs?.every((other) => !all.some(({ flag }) => flag === other));
  return all.filter(({ flag, origin }) => !origin || !isIdle(flag));
}

function checkCompany(
  command: string,
  { name, needs, conflicts, ignoredBy }: NamedFlag,
  present: Set<string>,
) {
  const rival = conflicts?.find((other) => present.has(other));
  if (rival) throw new UserError(`--${name} does not go with --${rival}`);
  if (needs && !needs.some((other) => present.has(other)))
    throw new UserError(`--${name} goes with ${needs.map(spelling).join(' or ')}`);
  const stronger = ignoredBy?.find((other) => other === command || present.has(other));
  return (
    stronger && `--${name} has no effect with ${stronger === command ? `ktest ${command}` : `--${stronger}`}`
  );
}

export function parseCommandLine<Name extends CommandName>(
  command: Name,
  args: string[],
  readsConfig = true,
) {
  const flags = new Map(flagsIn(groupsOf(command)).map((flag) => [flag.name, flag]));
  const typed = split(args, flags);
  const isGeneral = typed.given.some(({ flag }) => Object.hasOwn(GENERAL.flags, flag));
  const profile = typed.given.findLast(({ flag }) => flag === 'profile')?.value;
  const layers = [...(readsConfig && flags.has('profile') && !isGeneral ? readConfig(profile) : []), typed];
  const given = overlay(layers, flags);
  const present = new Set(given.map(({ flag }) => flag));
  const settings: Record<string, unknown> = {};
  const rerun = ['npx', 'ktest', ...(command === 'run' ? [] : [command])];
  for (const { flag: name, value, origin } of given) {
    const flag = flags.get(name) as NamedFlag;
    try {
      const setting = settingOf(flag, value);
      const idle = !isGeneral && checkCompany(command, flag, present);
      if (idle && !origin && !Object.hasOwn(settings, flag.setting)) warn(idle);
      settings[flag.setting] = flag.multiple ? [...((settings[flag.setting] as []) ?? []), setting] : setting;
    } catch (error) {
      throw error instanceof UserError ? new UserError(origin + error.message) : error;
    }
    if (flag.reruns && !origin) rerun.push(value === undefined ? `--${name}` : `--${name}=${value}`);
  }
  rerun.push(...typed.withdrawn.map((name) => `--no-${name}`));
  const paths =
    command === 'devices' ? typed.paths : (layers.findLast((layer) => layer.paths.length)?.paths ?? []);
  return { ...settings, paths, given, rerun } as Options<Name> &
    SettingsOf<[typeof GENERAL]> &
    Pick<RunOptions, 'rerun'>;
}
