// `--skip-file`: a name or glob a line, and comments after `#`.

import { clip, oneLine } from '../../shared/text';
import { didYouMean } from '../../shared/util/did-you-mean';
import { globMatcher } from '../../shared/util/glob';
import { groupBy } from '../../shared/util/group-by';
import { readUnicodeFile } from '../../shared/util/text-file';
import type { PlannedCase } from './discover';
import { namesOf } from './name-filter';

interface Entry {
  pattern: string;
  reason: string;
  place: string;
}

const LARGEST_FILE = 4 * 2 ** 20;
const MOST_WARNINGS = 10;

function readEntries(path: string): Entry[] {
  const text = readUnicodeFile(path, LARGEST_FILE);
  return text.split(/\r\n?|\n/).flatMap((line, index) => {
    // A `#` inside a name is part of the name.
    const [pattern, comment = ''] = line.split(/(?:^|\s)#(.*)/s).map((part) => part.trim());
    return pattern
      ? [{ pattern, reason: `listed in ${path}${comment && `: ${comment}`}`, place: `${path}:${index + 1}` }]
      : [];
  });
}

/** The reason to skip each case that a file lists, by itself or by its file, and a warning for each line that lists none. */
export function skipList(
  paths: string[],
  all: PlannedCase[],
): { reasons: Map<PlannedCase, string>; warnings: string[] } {
  const reasons = new Map<PlannedCase, string>();
  const entries = paths.flatMap(readEntries);
  const named =
    entries.length === 0
      ? []
      : all.flatMap((planned) =>
          [...namesOf(planned.id), planned.id.file].map((name) => ({ name, planned })),
        );
  const byName = groupBy(named, ({ name }) => name);
  const idle = entries.filter(({ pattern, reason }) => {
    const names = /[*?[]/.test(pattern) ? [...byName.keys()].filter(globMatcher(pattern)) : [pattern];
    const listed = names.flatMap((name) => byName.get(name) ?? []);
    for (const { planned } of listed) if (!reasons.has(planned)) reasons.set(planned, reason);
    return listed.length === 0;
  });
  const warnings = idle
    .slice(0, MOST_WARNINGS)
    .map(({ place, pattern }) =>
      oneLine(
        `${place}: '${clip(pattern, 200)}' matches no case${pattern.length > 200 ? '' : didYouMean(pattern, byName.keys())}`,
      ),
    );
  if (idle.length > MOST_WARNINGS)
    warnings.push(`${idle.length - MOST_WARNINGS} more lines of the skip files match no case`);
  return { reasons, warnings };
}
