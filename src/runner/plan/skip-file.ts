// `--skip-file`: a name or glob a line, and comments after `#`.

import { globMatcher } from '../../shared/util/glob';
import { readUnicodeFile } from '../../shared/util/text-file';
import type { PlannedCase } from './discover';
import { namesOf } from './name-filter';

interface Entry {
  pattern: string;
  reason: string;
}

function readEntries(path: string): Entry[] {
  const text = readUnicodeFile(path);
  return text.split(/\r\n?|\n/).flatMap((line) => {
    // A `#` inside a name is part of the name.
    const [pattern, comment = ''] = line.split(/(?:^|\s)#(.*)/s).map((part) => part.trim());
    return pattern ? [{ pattern, reason: `listed in ${path}${comment && `: ${comment}`}` }] : [];
  });
}

/** Gives the reason to skip a case, if a file lists it or the file that it is in. */
export function skipList(paths: string[]): (planned: PlannedCase) => string | undefined {
  const entries = paths
    .flatMap(readEntries)
    .map(({ pattern, reason }) => ({ matches: globMatcher(pattern), reason }));
  return ({ id }) => {
    const names = entries.length ? [...namesOf(id), id.file] : [];
    return entries.find(({ matches }) => names.some(matches))?.reason;
  };
}
