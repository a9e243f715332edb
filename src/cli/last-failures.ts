// `--failed`: remembers, for each project, the cases that failed and have not passed since.

import { rmSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { findFiles } from '../runner/plan/find-files';
import type { PlanOptions } from '../runner/plan/plan';
import { displayPath } from '../runner/sources';
import type { Emit } from '../shared/events';
import { isFailure } from '../shared/events';
import { isFile, readIfPossible, replaceFile } from '../shared/util/files';
import { UserError } from '../shared/util/user-error';
import type { RunOptions } from './flags/commands';
import { findConfig } from './flags/config';

const VERSION = 1;

/** By a file's absolute path. A file that failed as a whole has the name ''. */
type Failures = Record<string, string[]>;

function statePath(): string {
  const project = dirname(findConfig() ?? resolve('ktest'));
  return join(process.env.XDG_STATE_HOME || join(homedir(), '.local/state'), 'ktest', project, 'failed.json');
}

function read(): Failures {
  try {
    const { version, failures } = JSON.parse(readIfPossible(statePath()) ?? '');
    return version === VERSION && Object.values(failures).every(Array.isArray) ? failures : {};
  } catch {
    return {};
  }
}

/** Narrows a run to what failed. Files that the user names narrow it further. */
export function onlyFailed<Options extends RunOptions>(options: Options): Options & PlanOptions {
  const failures = read();
  const named =
    options.paths.length > 0 ? findFiles(options.paths).map(({ name }) => resolve(name)) : undefined;
  const paths = Object.keys(failures).filter((path) => named?.includes(path) ?? isFile(path));
  if (paths.length === 0 && !options.kunit)
    throw new UserError(`--failed: no case${named ? ' of these files' : ''} failed last time`);
  return { ...options, paths: paths.map((path) => displayPath(path)), failures };
}

/** Hears a run, and stores what it has changed. A skip says nothing about a case, so it changes nothing. */
export function failureKeeper({ given }: RunOptions): Emit {
  const isPartial = given.some(
    ({ flag }) => flag.length === 1 || ['filter', 'shard', 'kunit'].includes(flag),
  );
  const files = new Map<string, { failed: Set<string>; passed: Set<string>; skipped: Set<string> }>();
  function store(): void {
    const failures = read();
    const before = JSON.stringify(failures);
    for (const [file, { failed, passed, skipped }] of files) {
      const isOpen = (name: string) =>
        isPartial ? !passed.has(name) : skipped.has(name) || (!name && !passed.size && !failed.size);
      const names = new Set([...(failures[resolve(file)] ?? []).filter(isOpen), ...failed]);
      if (names.size > 0) failures[resolve(file)] = [...names];
      else delete failures[resolve(file)];
    }
    if (JSON.stringify(failures) === before) return;
    if (Object.keys(failures).length === 0) rmSync(statePath(), { force: true });
    else replaceFile(statePath(), JSON.stringify({ version: VERSION, failures }));
  }
  return (event) => {
    if (event.type === 'case-end') {
      const { file, name, status } = event;
      const seen = files.get(file) ?? { failed: new Set(), passed: new Set(), skipped: new Set() };
      files.set(file, seen);
      seen[isFailure(status) ? 'failed' : status === 'skip' ? 'skipped' : 'passed'].add(
        name === file ? '' : name,
      );
    } else if (event.type === 'run-end') {
      try {
        store();
      } catch {
        // A read-only home costs only `--failed`.
      }
    }
  };
}
