// Which options a declaration may have, and what each must be.

import { SPEEDS } from '../../shared/metadata';
import { capabilityNumber, parseConfigNeed, sizeInBytes, versionRange } from '../../shared/needs';
import { isRecord } from '../../shared/util/is-record';
import { signalNumber } from '../../shared/util/signals';
import { type Rule, type Rules, rule, runnable, text } from './validate';

const NAMESPACES = ['user', 'mount', 'net', 'pid', 'ipc', 'uts'];

const flag = rule('true or false', (value) => typeof value === 'boolean');

const listOf = (wanted: string, accepts: (item: string) => unknown = Boolean): Rule =>
  rule(
    `a list of ${wanted}`,
    (value) => Array.isArray(value) && value.every((item) => typeof item === 'string' && accepts(item)),
  );

const requires: Rules = {
  root: flag,
  caps: listOf('capabilities such as CAP_SYS_ADMIN', (name) => capabilityNumber(name) !== undefined),
  kernel: rule(
    "a range such as '>=6.1'",
    (value) => typeof value === 'string' && versionRange(value) !== undefined,
  ),
  kconfig: listOf('options such as CONFIG_TLS or CONFIG_HZ=1000', parseConfigNeed),
  modules: listOf('module names'),
  programs: listOf('program names'),
  files: listOf('paths'),
  cpus: rule('a whole number', (value) => Number.isInteger(value)),
  memory: rule("bytes, or a size such as '512M'", (value) => sizeInBytes(value) !== undefined),
  arch: listOf('machine names'),
};

function isAttribute([name, value]: [string, unknown]): boolean {
  if (value === undefined) return true;
  if (name === 'speed') return SPEEDS.some((speed) => speed === value);
  if (name === 'description' || name === 'feature') return typeof value === 'string';
  return typeof value === 'string' || typeof value === 'boolean' || Number.isFinite(value);
}

function isSetting([name, value]: [string, unknown]): boolean {
  const isName = /^(?:\/proc\/|\/sys\/|\w+\.)/.test(name) && !name.includes('..');
  return isName && (typeof value === 'string' || Number.isSafeInteger(value));
}

export const variantRules: Rules = {
  requires,
  attributes: rule(
    `strings, numbers and booleans by name, with a speed of ${SPEEDS.join(', ')}`,
    (value) => isRecord(value) && Object.entries(value).every(isAttribute),
  ),
  timeout: rule('a number of seconds above 0', (value) => typeof value === 'number' && value > 0),
  exclusive: flag,
  tmpdir: flag,
  namespaces: listOf(NAMESPACES.join(', '), (name) => NAMESPACES.includes(name)),
  sysctl: rule(
    'strings or whole numbers, by sysctl name or by path under /proc or /sys',
    (value) => isRecord(value) && Object.entries(value).every(isSetting),
  ),
};

export const testRules: Rules = {
  ...variantRules,
  signal: rule("a signal's name or number", (value) => signalNumber(value) !== undefined),
  xfail: text,
};

export const fixtureRules: Rules = {
  ...variantRules,
  setup: runnable,
  teardown: runnable,
  teardownParent: runnable,
  suiteSetup: runnable,
  suiteTeardown: runnable,
};
