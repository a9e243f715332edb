// The flags of a run. `ktest list` takes the same ones.

import { resolve } from 'node:path';
import type { Shard } from '../runner/plan/arrange';
import type { NameFilter } from '../runner/plan/name-filter';
import { UserError } from '../shared/util/user-error';
import { GUEST_FLAGS, guestOptions, withQemuArgsJoined } from '../vm/options';
import { parseFlags, positiveNumber, wholeNumber } from './flags';

const value = { type: 'string' } as const;
const values = { type: 'string', multiple: true } as const;
const toggle = { type: 'boolean' } as const;

const NAME_FILTERS = Object.fromEntries([...'tTfFvVr'].map((short) => [short, { ...values, short }]));

const FLAGS = {
  help: { ...toggle, short: 'h' },
  version: toggle,
  list: { ...toggle, short: 'l' },
  json: toggle,
  reporter: values,
  filter: values,
  'filter-action': value,
  'skip-file': values,
  shard: value,
  repeat: value,
  shuffle: value,
  jobs: { ...value, short: 'j' },
  retries: value,
  bail: toggle,
  'fail-on-skip': toggle,
  'strict-xfail': toggle,
  timeout: value,
  'timeout-scale': value,
  kconfig: value,
  'kernel-log': value,
  watch: toggle,
  'no-fork': toggle,
  inspect: toggle,
} as const;

function parseShard(flag: string, text: string): Shard {
  const [index, count] = /^(\d+)\/(\d+)$/.exec(text)?.slice(1).map(Number) ?? [0, 0];
  if (index < 1 || index > count) throw new UserError(`${flag} takes I/N, with I from 1 to N, not '${text}'`);
  return { index, count };
}

function parseFilterAction(flag: string, text: string): boolean {
  if (text !== 'skip') throw new UserError(`${flag} takes only 'skip', not '${text}'`);
  return true;
}

/** A bare `--shuffle` takes no value: the next word is a file. */
function withShuffleSeed(args: string[]): string[] {
  const end = args.includes('--') ? args.indexOf('--') : args.length;
  const seeded = `--shuffle=${Math.floor(Math.random() * 2 ** 32)}`;
  return args.map((word, index) => (word === '--shuffle' && index < end ? seeded : word));
}

/** A command that cannot boot a guest refuses `--kernel`, or it would load the files on the host. */
export function parseRunOptions(args: string[], { canBoot = false } = {}) {
  const {
    values: flags,
    positionals,
    tokens,
  } = parseFlags(withShuffleSeed(withQemuArgsJoined(args)), { ...NAME_FILTERS, ...FLAGS, ...GUEST_FLAGS });
  const read = <T>(name: keyof typeof FLAGS, parse: (flag: string, text: string) => T): T | undefined =>
    typeof flags[name] === 'string' ? parse(`--${name}`, flags[name]) : undefined;
  const count = (name: keyof typeof FLAGS, least: number) =>
    read(name, (flag, text) => wholeNumber(flag, text, least));
  const given = tokens.flatMap((token) =>
    token.kind === 'option' ? [{ flag: token.name as string, value: token.value ?? '' }] : [],
  );
  const isKeptForRerun = ({ flag }: NameFilter) =>
    /^(?:timeout|kconfig|kernel|modules|load-module|qemu-args|fail-on-skip|strict-xfail)/.test(flag);
  const guest = guestOptions(given, positionals);
  if (guest && !canBoot)
    throw new UserError('to list the cases under another kernel, use: ktest --kernel PATH --list [--json]');
  return {
    paths: positionals,
    guest,
    help: flags.help,
    version: flags.version,
    list: flags.list,
    json: flags.json,
    reporters: flags.reporter ?? [],
    nameFilters: given.filter(({ flag }) => Object.hasOwn(NAME_FILTERS, flag)),
    filters: flags.filter,
    skipFiltered: read('filter-action', parseFilterAction),
    skipFiles: flags['skip-file'],
    shard: read('shard', parseShard),
    repeat: count('repeat', 1),
    shuffleSeed: count('shuffle', 0),
    jobs: count('jobs', 1),
    retries: count('retries', 0),
    bail: flags.bail,
    failOnSkip: flags['fail-on-skip'],
    strictXfail: flags['strict-xfail'],
    timeout: read('timeout', positiveNumber),
    timeoutScale: read('timeout-scale', positiveNumber),
    kconfig: flags.kconfig,
    // A case that has changed its directory opens it too.
    kernelLog: read('kernel-log', (_, path) => (path === 'off' ? path : resolve(path))),
    watch: flags.watch,
    noFork: flags['no-fork'],
    inspect: flags.inspect,
    rerunFlags: given
      .filter(isKeptForRerun)
      .map(({ flag, value }) => (value ? `--${flag}=${value}` : `--${flag}`)),
  };
}

export type RunOptions = ReturnType<typeof parseRunOptions>;
