// The lines of a kernel tree's source that are new or changed since a revision, committed or not.

import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { readIfPossible } from '../../shared/util/files';
import { UserError } from '../../shared/util/user-error';

/** Line numbers as the files are now, by path from the top of the tree. */
export type Changes = Map<string, number[]>;

const SOURCES = ['*.c', '*.h', '*.S', '*.rs'];

const range = (first: number, count: number): number[] =>
  Array.from({ length: count }, (_, index) => first + index);

function git(tree: string, args: string[]): string {
  const { stdout, stderr, status, error } = spawnSync(
    'git',
    ['-C', tree, '-c', 'core.quotePath=false', ...args],
    {
      encoding: 'utf8',
      maxBuffer: Infinity,
    },
  );
  if (status === 0) return stdout;
  const why = error ? `cannot run git (${error.message})` : stderr.split('\n', 1)[0].replace(/^fatal: /, '');
  throw new UserError(`--coverage-diff: in ${tree}: ${why}`);
}

/** Of a patch without context. */
export function addedLines(patch: string): Changes {
  const changes: Changes = new Map();
  for (const section of patch.split(/(?<=^|\n)diff --git /)) {
    const [header, ...hunks] = section.split(/\n(?=@@ )/);
    const path = /^\+\+\+ "?b\/(.*?)"?\t?$/m.exec(header)?.[1];
    const lines = hunks.flatMap((hunk) => {
      const [, first, count = '1'] = /^@@ -\S+ \+(\d+)(?:,(\d+))?/.exec(hunk) ?? ['', '0', '0'];
      return range(Number(first), Number(count));
    });
    if (path && lines.length > 0) changes.set(path, lines);
  }
  return changes;
}

export function changesSince(tree: string, revision: string): Changes {
  // Unlike `git diff`, this writes no index and heeds none of the user's settings for display.
  const patch = git(tree, [
    'diff-index',
    '--patch',
    '--unified=0',
    '--find-renames',
    '--relative',
    revision,
    '--',
    ...SOURCES,
  ]);
  const changes = addedLines(patch);
  const untracked = git(tree, ['ls-files', '-z', '--others', '--exclude-standard', '--', ...SOURCES]);
  for (const path of untracked.split('\0').filter(Boolean)) {
    changes.set(path, range(1, readIfPossible(join(tree, path))?.trimEnd().split('\n').length ?? 0));
  }
  return changes;
}
