// The flags of a run.

import type { NameFilter } from '../runner/name-filter';
import { parseFlags, positiveNumber } from './flags';

const many = (short: string) => ({ type: 'string', multiple: true, short }) as const;

const NAME_FILTERS = {
  t: many('t'),
  T: many('T'),
  f: many('f'),
  F: many('F'),
  v: many('v'),
  V: many('V'),
  r: many('r'),
};

const FLAGS = {
  ...NAME_FILTERS,
  help: { type: 'boolean', short: 'h' },
  version: { type: 'boolean' },
  list: { type: 'boolean', short: 'l' },
  reporter: { type: 'string', multiple: true },
  timeout: { type: 'string' },
  'timeout-scale': { type: 'string' },
} as const;

export function parseRunOptions(args: string[]) {
  const { values, positionals, tokens } = parseFlags(args, FLAGS);
  const read = <T>(
    flag: 'timeout' | 'timeout-scale',
    parse: (flag: string, text: string) => T,
  ): T | undefined => (values[flag] === undefined ? undefined : parse(`--${flag}`, values[flag]));
  const nameFilters = tokens.flatMap((token): NameFilter[] =>
    token.kind === 'option' && token.name in NAME_FILTERS
      ? [{ flag: token.name, value: token.value ?? '' }]
      : [],
  );
  return {
    paths: positionals,
    help: values.help,
    version: values.version,
    list: values.list,
    reporters: values.reporter ?? [],
    nameFilters,
    timeout: read('timeout', positiveNumber),
    timeoutScale: read('timeout-scale', positiveNumber),
  };
}

export type RunOptions = ReturnType<typeof parseRunOptions>;
