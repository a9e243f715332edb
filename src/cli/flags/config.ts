// `ktest.config.json`: a project's files and flags, read as if they stood before the command line.

import { existsSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join, relative, resolve } from 'node:path';
import { didYouMean } from '../../shared/util/did-you-mean';
import { statIfPossible } from '../../shared/util/files';
import { isRecord } from '../../shared/util/is-record';
import { readUnicodeFile } from '../../shared/util/text-file';
import { UserError } from '../../shared/util/user-error';
import type { GivenFlag } from './commands';
import { flagsIn, type NamedFlag, takesPath, valueName } from './flag';
import { RUN_GROUPS } from './run';

export const CONFIG_FILE = 'ktest.config.json';
export const CONFIG_VERSION = 1;

/** The top level of the file, a profile, or the command line. A later layer wins. */
export interface Layer {
  /** Opens a message about it; '' for the command line. */
  origin: string;
  paths: string[];
  given: GivenFlag[];
  /** Flags of earlier layers that it takes back. */
  withdrawn: string[];
}

export const configFlags = (): NamedFlag[] =>
  flagsIn(RUN_GROUPS).filter(({ name }) => name.length > 1 && name !== 'profile');

/** In the working directory or above it, up to the project's root. Somebody else's is not ours to obey. */
export function findConfig(): string | undefined {
  for (let folder = process.cwd(); ; folder = dirname(folder)) {
    const path = join(folder, CONFIG_FILE);
    const owner = statIfPossible(path)?.uid;
    if (owner !== undefined)
      return folder === process.cwd() || owner === statSync('.').uid ? path : undefined;
    if (folder === '/' || ['package.json', '.git'].some((name) => existsSync(join(folder, name)))) return;
  }
}

/** A path in the file means the same from wherever ktest is started. */
function fromHere(path: string, folder: string): string {
  if (/^~(?:\/|$)/.test(path)) return homedir() + path.slice(1);
  if (folder === process.cwd() || /^(?:\/|-$|off$|$)/.test(path)) return path;
  return relative(process.cwd(), resolve(folder, path)) || '.';
}

function flagsFrom(flag: NamedFlag, value: unknown, folder: string): GivenFlag[] | undefined {
  const { name, multiple, implied } = flag;
  const wanted = valueName(flag);
  if (value === true) return !wanted || implied ? [{ flag: name, value: implied?.() }] : undefined;
  const items: unknown[] = multiple && Array.isArray(value) ? value : [value];
  if (!wanted || !items.every((item) => typeof item === 'string' || typeof item === 'number')) return;
  const placed = (text: string) => {
    if (name === 'reporter') return text.replace(/=(.+)/s, (_, path) => `=${fromHere(path, folder)}`);
    return takesPath(flag) ? fromHere(text, folder) : text;
  };
  return items.map((item) => ({ flag: name, value: placed(String(item)) }));
}

function layerOf(fields: unknown, origin: string, folder: string, otherKeys: string[]): Layer {
  if (!isRecord(fields)) throw new UserError(`${origin}must be an object`);
  const flags = new Map(configFlags().map((flag) => [flag.name, flag]));
  const layer: Layer = { origin, paths: [], given: [], withdrawn: [] };
  for (const [key, value] of Object.entries(fields)) {
    const flag = flags.get(key);
    if (key === 'files') {
      const files: unknown[] = Array.isArray(value) ? value : [value];
      if (!files.every((file) => typeof file === 'string' && file))
        throw new UserError(`${origin}'files' takes a list of files, folders and globs`);
      layer.paths = files.map((file) => fromHere(file as string, folder));
    } else if (flag) {
      const given = value === false ? [] : flagsFrom(flag, value, folder);
      if (!given) {
        const wanted = (valueName(flag) ?? 'true or false') + (flag.multiple ? ', or a list of them' : '');
        throw new UserError(`${origin}'${key}' takes ${wanted}`);
      }
      layer.withdrawn.push(key);
      layer.given.push(...given);
    } else if (!otherKeys.includes(key)) {
      throw new UserError(
        `${origin}unknown key '${key}'${didYouMean(key, [...flags.keys(), 'files', ...otherKeys])}`,
      );
    }
  }
  return layer;
}

function parse(path: string): Record<string, unknown> {
  const text = readUnicodeFile(path, 2 ** 20);
  let fields: unknown;
  try {
    fields = JSON.parse(text);
  } catch (error) {
    const { message } = error as Error;
    const position = /at position (\d+)/.exec(message)?.[1];
    const line = position ? `:${text.slice(0, Number(position)).split(/\r\n?|\n/).length}` : '';
    throw new UserError(`${path}${line}: not valid JSON: ${message.replace(/\s+/g, ' ')}`);
  }
  if (!isRecord(fields)) throw new UserError(`${path}: must be an object`);
  const { version = CONFIG_VERSION } = fields;
  if (version === CONFIG_VERSION) return fields;
  const isNewer = typeof version === 'number' && version > CONFIG_VERSION;
  throw new UserError(
    `${path}: ${isNewer ? `version ${version} needs a newer ktest` : `'version' must be ${CONFIG_VERSION}`}`,
  );
}

export function readConfig(profile: string | undefined): Layer[] {
  const found = findConfig();
  if (!found && profile !== undefined)
    throw new UserError(`--profile needs a ${CONFIG_FILE}: see ktest init`);
  if (!found) return [];
  const [path, folder] = [relative('.', found), dirname(found)];
  const fields = parse(path);
  const top = layerOf(fields, `${path}: `, folder, ['$schema', 'version', 'profiles']);
  const { profiles = {} } = fields;
  if (!isRecord(profiles)) throw new UserError(`${path}: 'profiles' must be an object`);
  // A mistake in any profile shows at once, not on the day that it is chosen.
  const layers = new Map(
    Object.entries(profiles).map(([name, each]) => [
      name,
      layerOf(each, `${path}: profile '${name}': `, folder, []),
    ]),
  );
  if (profile === undefined) return [top];
  const chosen = layers.get(profile);
  if (chosen) return [top, chosen];
  const hint = didYouMean(profile, layers.keys()) || ` (it has ${[...layers.keys()].join(', ') || 'none'})`;
  throw new UserError(`${path} has no profile '${profile}'${hint}`);
}
