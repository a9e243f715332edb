// The flags of a run.

import { resolve } from 'node:path';
import { REPORTER_NAMES } from '../../report/reporters/reporter';
import type { Shard } from '../../runner/plan/arrange';
import type { Rounds } from '../../runner/rounds';
import { UserError } from '../../shared/util/user-error';
import { BUILD } from './build';
import { INSIDE_THE_KERNEL } from './coverage';
import { type Group, positiveNumber, wholeNumber } from './flag';
import { GUEST } from './guest';
import { KUNIT } from './kunit';

function parseShard(text: string, flag: string): Shard {
  const [index, count] = /^(\d+)\/(\d+)$/.exec(text)?.slice(1).map(Number) ?? [0, 0];
  if (index < 1 || index > count) throw new UserError(`${flag} takes I/N, with I from 1 to N, not '${text}'`);
  return { index, count };
}

function parseRounds(text: string, flag: string): Rounds {
  const [, number, unit] = /^(\d+(?:\.\d+)?(?=[smh]$)|\d+$)([smh]?)/.exec(text) ?? [];
  if (text === 'forever') return {};
  if (!(Number(number) > 0))
    throw new UserError(`${flag} takes a count, or a time such as 30s, 10m or 8h, not '${text}'`);
  return unit ? { seconds: Number(number) * 60 ** 'smh'.indexOf(unit) } : { count: Number(number) };
}

const byName = (help: string) => ({ value: 'NAME', multiple: true, help }) as const;
const ofSeveral = { ignoredBy: ['list', 'no-fork'] };

const CHOOSING = {
  title: 'Choosing cases (of -t, -T, -f, -F, -v, -V and -r, the first that matches a case decides)',
  flags: {
    t: byName('include a test'),
    T: byName('exclude a test'),
    f: byName('include a fixture'),
    F: byName('exclude a fixture'),
    v: byName('include a variant'),
    V: byName('exclude a variant'),
    r: byName('include a case by its full name, or by a glob'),
    filters: {
      name: 'filter',
      value: 'TERMS',
      multiple: true,
      help: "keep cases by attribute: 'speed>slow, feature=net/*'",
    },
    filterAction: { choices: ['skip'], help: 'report the others as skipped' },
    skipFiles: { name: 'skip-file', value: 'FILE', multiple: true, help: 'skip the names and globs in FILE' },
    shard: { value: 'I/N', parse: parseShard, help: 'run the Ith of N parts' },
    failed: { help: 'keep the cases that failed last time' },
    list: { short: 'l', help: 'list the tests instead of running them' },
    json: { help: 'list the cases as JSON, with their needs and attributes' },
  },
} as const satisfies Group;

const RUNNING = {
  title: 'Running',
  flags: {
    jobs: {
      short: 'j',
      value: 'N',
      parse: wholeNumber(1),
      ignoredBy: ['no-fork'],
      help: 'run N cases at a time (default 1)',
    },
    repeat: { value: 'N', parse: wholeNumber(1), help: 'run each case N times' },
    untilFailure: {
      ...ofSeveral,
      value: 'COUNT|DURATION',
      parse: parseRounds,
      implied: () => 'forever',
      conflicts: ['retries'],
      help: 'repeat the run until a case fails, for at most COUNT rounds or a time such as 10m',
    },
    shuffleSeed: {
      name: 'shuffle',
      value: 'SEED',
      parse: wholeNumber(0),
      implied: () => `${Math.floor(Math.random() * 2 ** 32)}`,
      help: 'run in a random order',
    },
    retries: {
      ...ofSeveral,
      value: 'N',
      parse: wholeNumber(0),
      help: 'try a failed case up to N more times; a pass is then marked flaky',
    },
    bail: { ...ofSeveral, help: 'start no case after a failure' },
    watch: { ...ofSeveral, help: 'run again whenever a file changes' },
  },
} as const satisfies Group;

const CONDITIONS = {
  title: 'Limits and the kernel',
  reruns: true,
  flags: {
    timeout: {
      value: 'SECONDS',
      parse: positiveNumber,
      help: 'the limit for whatever declares none (default 30)',
    },
    timeoutScale: { value: 'X', parse: positiveNumber, help: 'multiply every limit' },
    kconfig: { value: 'FILE', help: "the kernel's configuration, for `requires`" },
    kernelLog: {
      value: 'FILE|off',
      ignoredBy: ['list'],
      // A case that has changed its directory opens it too.
      parse: (path: string) => (path === 'off' ? path : resolve(path)),
      help: 'where to look for kernel reports (default /dev/kmsg)',
    },
  },
} as const satisfies Group;

export const reporters = (fallback: string) =>
  ({
    name: 'reporter',
    value: 'NAME[=FILE]',
    multiple: true,
    help: `${REPORTER_NAMES.join(', ')} (default ${fallback})`,
  }) as const;

const RESULTS = {
  title: 'Results',
  ignoredBy: ['list'],
  flags: {
    reporters: reporters('tap'),
    strict: { reruns: true, help: 'a warning on a case is a failure' },
    failOnSkip: { reruns: true, help: 'a skip is a failure' },
    strictXfail: { reruns: true, help: 'an XPASS is a failure' },
  },
} as const satisfies Group;

const PROJECT = {
  title: 'The project (--no-FLAG takes back what ktest.config.json sets)',
  flags: {
    profile: { value: 'NAME', reruns: true, help: 'use this profile of ktest.config.json' },
    typecheck: { ...ofSeveral, help: "check the files with the project's TypeScript, as one more case" },
  },
} as const satisfies Group;

const DEBUGGING = {
  title: 'Debugging',
  ignoredBy: ['list'],
  flags: {
    noFork: { conflicts: ['kernel'], help: 'run one case in this very process, for strace or gdb' },
    inspect: { needs: ['no-fork'], help: 'wait for a JavaScript debugger' },
  },
} as const satisfies Group;

export const RUN_GROUPS = [
  CHOOSING,
  RUNNING,
  CONDITIONS,
  GUEST,
  KUNIT,
  BUILD,
  INSIDE_THE_KERNEL,
  RESULTS,
  PROJECT,
  DEBUGGING,
] as const;
