// What the command line asks of the configuration.

import { join } from 'node:path';
import { type KernelConfig, readSettings, unquoted } from '../../runner/needs/kconfig';
import { parseConfigNeed } from '../../shared/needs';
import { isFile, statIfPossible } from '../../shared/util/files';
import { UserError } from '../../shared/util/user-error';

export interface Wish {
  option: string;
  /** As `.config` spells it. */
  value: string;
  /** Built in and a module will both do. */
  isEither?: boolean;
  /** Who asks, for messages. */
  origin: string;
  /** A flag such as `--kunit` has turned it on. */
  isImplied?: boolean;
}

export interface RequestSettings {
  kconfigFragments?: string[];
  kconfigAdds?: string[];
  kunit?: unknown;
  coverage?: unknown;
  coverageDiff?: unknown;
}

/** The options that a flag turns on, by its setting. Fragments and `--kconfig-add` have the last word. */
const FEATURES: Record<string, (given: Wish[]) => string[]> = {
  // Whoever names no suite means all of them.
  kunit: (given) =>
    given.some(({ option }) => /KUNIT/.test(option)) ? ['KUNIT'] : ['KUNIT', 'KUNIT_ALL_TESTS'],
  coverage: () => ['KCOV', 'KCOV_INSTRUMENT_ALL'],
  coverageDiff: () => ['KCOV', 'KCOV_INSTRUMENT_ALL'],
};

/** From the notation of `requires.kconfig`: `TLS`, `CONFIG_HZ=1000`, `DEFAULT_TCP_CONG=bbr`. */
export function parseWish(text: string, origin: string): Wish {
  const { option, value } = parseConfigNeed(text) ?? {};
  if (!option) throw new UserError(`${origin} takes an option such as CONFIG_KASAN=y, not '${text}'`);
  if (value === undefined) return { option, value: 'y', isEither: true, origin };
  const isSpelt = /^(?:[ymn]|-?\d+|0x[\da-fA-F]+|".*")$/.test(value);
  return { option, value: isSpelt ? value : `"${value.replace(/["\\]/g, '\\$&')}"`, origin };
}

export const configLine = ({ option, value }: Wish): string =>
  value === 'n' ? `# ${option} is not set` : `${option}=${value}`;

export const describe = ({ option, value, isEither }: Wish): string =>
  isEither ? option : `${option}=${value}`;

export const accepts = ({ value, isEither }: Wish, actual: string): boolean =>
  isEither ? actual !== 'n' : unquoted(value) === unquoted(actual);

export const isMet = (wish: Wish, config: KernelConfig): boolean =>
  accepts(wish, config.get(wish.option) ?? 'n');

/** The last wish for each option, in the place of that one: in a choice, Kconfig takes the last that is on. */
export function lastOfEach(wishes: Wish[]): Wish[] {
  const last = new Map(wishes.map((wish) => [wish.option, wish]));
  return wishes.filter((wish) => last.get(wish.option) === wish);
}

/** A folder stands for the fragment in it. */
export function fragmentFile(path: string): string {
  if (!statIfPossible(path)?.isDirectory()) return path;
  const file = ['.kunitconfig', 'config'].map((name) => join(path, name)).find(isFile);
  if (!file)
    throw new UserError(`--kconfig-fragment ${path}: the folder holds no .kunitconfig and no config`);
  return file;
}

function readFragment(path: string): Wish[] {
  const refuse = (text: string, line: number) => {
    const shown = JSON.stringify(text.slice(0, 60));
    throw new UserError(`${path}:${line}: expected a line such as CONFIG_NET=y, not ${shown}`);
  };
  return readSettings(path, refuse).map(({ option, value, line }) =>
    value === '' ? refuse(`${option}=`, line) : { option, value, origin: `${path}:${line}` },
  );
}

function refuseConflicts(wishes: Wish[]): void {
  const first = new Map<string, Wish>();
  const conflicts = wishes.flatMap((wish) => {
    const rival = first.get(wish.option) ?? wish;
    first.set(wish.option, rival);
    return accepts(rival, wish.value)
      ? []
      : `\n  ${describe(rival)} (${rival.origin}) and ${describe(wish)} (${wish.origin})`;
  });
  if (conflicts.length > 0)
    throw new UserError(`the fragments conflict; --kconfig-add can decide:${conflicts.join('')}`);
}

export function readRequest(settings: RequestSettings): Wish[] {
  const added = (settings.kconfigAdds ?? []).map((text) => parseWish(text, '--kconfig-add'));
  const ofFragments = (settings.kconfigFragments ?? [])
    .flatMap((path) => lastOfEach(readFragment(fragmentFile(path))))
    .filter(({ option }) => !added.some((wish) => wish.option === option));
  refuseConflicts(ofFragments);
  const given = [...ofFragments, ...added];
  const ofFlags = Object.entries(FEATURES).flatMap(([setting, options]) => {
    if (settings[setting as keyof RequestSettings] === undefined) return [];
    const flag = `--${setting.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
    return options(given).map((text) => ({ ...parseWish(text, flag), isImplied: true }));
  });
  return lastOfEach([...ofFlags, ...given]);
}
