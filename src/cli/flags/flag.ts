// What the table of flags is made of.

import { UserError } from '../../shared/util/user-error';

export interface Flag {
  /** On the command line, where that is not the setting's name with dashes. A single letter has no long form. */
  name?: string;
  short?: string;
  help: string;
  /** Its value's name in the help. FILE, DIR, PATH and TREE are paths, to completion and in the configuration. */
  value?: string;
  choices?: readonly string[];
  /** Turns the text into the setting, or throws. */
  parse?(text: string, flag: string): unknown;
  /** Makes the value optional, and gives it when it is left out. It can then follow only an `=`. */
  implied?(): string;
  multiple?: true;
  /** Its value may look like a flag. */
  takesDashes?: true;
  /** It is an error without one of these flags, */
  needs?: readonly string[];
  /** an error with any of these, */
  conflicts?: readonly string[];
  /** and has no effect with these flags or commands. */
  ignoredBy?: readonly string[];
  /** The command that reruns a failed case has it too. */
  reruns?: true;
}

/** The rules of a group hold for each of its flags that has none of its own. */
export interface Group extends Pick<Flag, 'needs' | 'conflicts' | 'ignoredBy' | 'reruns'> {
  title: string;
  /** By the name of the setting. */
  flags: Record<string, Flag>;
}

export interface Command {
  usage: readonly string[];
  summary: string;
  about: string;
  groups: readonly Group[];
  /** It takes the flags of a run too. */
  runs?: true;
  /** A test file or a folder of tests of its name wins, since those ran before there was such a command. */
  yields?: true;
}

type One<F> = F extends { parse(...args: never[]): infer T }
  ? T
  : F extends { choices: readonly (infer Choice)[] }
    ? Choice
    : F extends { value: string }
      ? string
      : boolean;

/** The settings that these groups give. */
export type SettingsOf<Groups> = Groups extends readonly [{ flags: infer F }, ...infer Rest]
  ? {
      -readonly [Key in keyof F]?: F[Key] extends { multiple: true } ? One<F[Key]>[] : One<F[Key]>;
    } & SettingsOf<Rest>
  : unknown;

export type NamedFlag = Flag & { name: string; setting: string };

export function flagsIn(groups: readonly Group[]): NamedFlag[] {
  return groups.flatMap(({ title: _, flags, ...rules }) =>
    Object.entries(flags).map(([setting, flag]) => {
      const name = setting.replace(/(?<=.)[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
      return { ...rules, setting, name, short: name.length === 1 ? name : undefined, ...flag };
    }),
  );
}

export const valueName = ({ value, choices }: Flag): string | undefined => value ?? choices?.join('|');

export const takesPath = ({ value = '' }: Flag): boolean => /^(?:FILE|DIR|PATH|TREE)\b/.test(value);

export const spelling = (name: string): string => `${name.length > 1 ? '--' : '-'}${name}`;

export function positiveNumber(text: string, flag: string): number {
  const value = Number(text);
  if (value > 0 && Number.isFinite(value)) return value;
  throw new UserError(`${flag} takes a number above 0, not '${text}'`);
}

export const wholeNumber = (least: number) => (text: string, flag: string) => {
  if (/^\d{1,15}$/.test(text) && Number(text) >= least) return Number(text);
  throw new UserError(`${flag} takes a whole number from ${least} up, not '${text}'`);
};

export function somePath(text: string, flag: string): string {
  if (text === '') throw new UserError(`${flag} takes a path, and was given an empty one`);
  return text;
}
