// Flag parsing that every command shares, with messages that name the flag.

import { type ParseArgsConfig, parseArgs } from 'node:util';
import { UserError } from '../shared/util/user-error';

type Options = NonNullable<ParseArgsConfig['options']>;
type Config<T> = { args: string[]; options: T; allowPositionals: true; tokens: true };

export function parseFlags<const T extends Options>(
  args: string[],
  options: T,
): ReturnType<typeof parseArgs<Config<T>>> {
  const config: Config<T> = { args, options, allowPositionals: true, tokens: true };
  for (const token of parseArgs({ ...config, strict: false } as ParseArgsConfig).tokens ?? []) {
    if (token.kind === 'option' && !Object.hasOwn(options, token.name)) {
      throw new UserError(`unknown option ${token.rawName} (see --help)`);
    }
  }
  try {
    return parseArgs(config);
  } catch (error) {
    throw new UserError((error as Error).message.replaceAll('\n', ' '));
  }
}

export function positiveNumber(flag: string, text: string): number {
  const value = Number(text);
  if (!(value > 0 && Number.isFinite(value)))
    throw new UserError(`${flag} takes a number above 0, not '${text}'`);
  return value;
}

export function wholeNumber(flag: string, text: string, least: number): number {
  if (!/^\d{1,15}$/.test(text) || Number(text) < least) {
    throw new UserError(`${flag} takes a whole number from ${least} up, not '${text}'`);
  }
  return Number(text);
}
