// Reads a command line by the table of flags, with messages that name the flag.

import { parseArgs } from 'node:util';
import { didYouMean } from '../../shared/util/did-you-mean';
import { UserError } from '../../shared/util/user-error';
import { warn } from '../warn';
import {
  type CommandName,
  type GENERAL,
  type GivenFlag,
  groupsOf,
  type Options,
  type RunOptions,
} from './commands';
import { flagsIn, type NamedFlag, type SettingsOf, spelling } from './flag';

const wantsValue = ({ value, choices }: NamedFlag) => value ?? choices?.join('|');

function split(args: string[], flags: Map<string, NamedFlag>) {
  const options = Object.fromEntries(
    [...flags].map(([name, flag]) => [
      name,
      {
        type: wantsValue(flag) && !flag.implied ? 'string' : 'boolean',
        ...(flag.short && { short: flag.short }),
      } as const,
    ]),
  );
  const { tokens, positionals } = parseArgs({ args, options, strict: false, tokens: true });
  const given = tokens.flatMap((token): GivenFlag[] => {
    if (token.kind !== 'option') return [];
    const { name, rawName, value, inlineValue } = token;
    const flag = flags.get(name);
    if (!flag)
      throw new UserError(
        `unknown option ${rawName}${didYouMean(name, flags.keys(), '--') || ' (see --help)'}`,
      );
    const wanted = wantsValue(flag);
    if (!wanted && value !== undefined) throw new UserError(`${rawName} takes no value`);
    if (wanted && !flag.implied && value === undefined)
      throw new UserError(`${rawName} needs a value: ${wanted}`);
    if (inlineValue === false && /^-./.test(value) && !flag.takesDashes) {
      const joined = `${rawName}${rawName.length > 2 ? '=' : ''}${value}`;
      throw new UserError(`${rawName} needs a value: ${wanted}; if that is '${value}', write ${joined}`);
    }
    return [{ flag: name, value: value ?? flag.implied?.() }];
  });
  return { paths: positionals, given };
}

function settingOf({ name, choices, parse }: NamedFlag, text: string | undefined): unknown {
  if (text === undefined) return true;
  if (choices && !choices.includes(text)) {
    const quoted = choices.map((choice) => `'${choice}'`).join(' or ');
    throw new UserError(`--${name} takes ${choices.length > 1 ? '' : 'only '}${quoted}, not '${text}'`);
  }
  return parse ? parse(text, `--${name}`) : text;
}

function checkTogether(command: string, present: Map<string, NamedFlag>): void {
  for (const [name, { needs, conflicts, ignoredBy }] of present) {
    const rival = conflicts?.find((other) => present.has(other));
    if (rival) throw new UserError(`--${name} does not go with --${rival}`);
    if (needs && !needs.some((other) => present.has(other)))
      throw new UserError(`--${name} goes with ${needs.map(spelling).join(' or ')}`);
    const stronger = ignoredBy?.find((other) => other === command || present.has(other));
    if (stronger)
      warn(`--${name} has no effect with ${stronger === command ? `ktest ${command}` : `--${stronger}`}`);
  }
}

export function parseCommandLine<Name extends CommandName>(command: Name, args: string[]) {
  const flags = new Map(flagsIn(groupsOf(command)).map((flag) => [flag.name, flag]));
  const { paths, given } = split(args, flags);
  const settings: Record<string, unknown> = {};
  const present = new Map<string, NamedFlag>();
  const rerun = ['npx', 'ktest', ...(command === 'run' ? [] : [command])];
  for (const { flag: name, value } of given) {
    const flag = flags.get(name) as NamedFlag;
    const setting = settingOf(flag, value);
    settings[flag.setting] = flag.multiple ? [...((settings[flag.setting] as []) ?? []), setting] : setting;
    present.set(name, flag);
    if (flag.reruns) rerun.push(value === undefined ? `--${name}` : `--${name}=${value}`);
  }
  if (!settings.help) checkTogether(command, present);
  return { ...settings, paths, given, rerun } as Options<Name> &
    SettingsOf<[typeof GENERAL]> &
    Pick<RunOptions, 'rerun'>;
}
