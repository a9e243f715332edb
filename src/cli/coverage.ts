// `ktest coverage`: which cases reached a line of the kernel.

import { join, normalize, relative, resolve } from 'node:path';
import { oneLine } from '../shared/text';
import { didYouMean } from '../shared/util/did-you-mean';
import { UserError } from '../shared/util/user-error';
import { writeAll } from '../shared/util/write-all';
import { RECORDS_FILE, type Records, readRecords } from '../tools/coverage/records';
import { DEFAULT_COVERAGE_FOLDER } from './flags/coverage';
import { warn } from './warn';

/** By its path in the tree, its path from here, or an ending that only it has. */
function findFile({ tree, lines }: Records, given: string): string {
  const paths = Object.keys(lines);
  const exact = [normalize(given), relative(tree, resolve(given))].find((path) => paths.includes(path));
  const matches = exact ? [exact] : paths.filter((path) => path.endsWith(`/${normalize(given)}`));
  if (matches.length === 1) return matches[0];
  throw new UserError(
    matches.length > 1
      ? `${given} could be ${matches.join(' or ')}`
      : `KCOV followed no code of ${given} in that run${didYouMean(given, paths, '')}`,
  );
}

function linesMeant(records: Records, question: string): { path: string; lines: Set<number> } {
  const [, given, from, to = from] = /^(.*?)(?::(\d+)(?:-(\d+))?)?$/s.exec(question) as RegExpExecArray;
  const [first, last] = from ? [Number(from), Number(to)] : [1, Infinity];
  if (first < 1 || last < first)
    throw new UserError(`${question}: lines count from 1, and a range goes upwards`);
  const path = findFile(records, given);
  const known = records.lines[path];
  const within = known.filter((line) => line >= first && line <= last);
  if (within.length > 0) return { path, lines: new Set(within) };
  const above = known.filter((line) => line < first).at(-1);
  if (!above || first > (known.at(-1) ?? 0) + 50) throw new UserError(`KCOV followed no code at ${question}`);
  warn(`no block of code starts at ${question}, so this is for line ${above}, the nearest above`);
  return { path, lines: new Set([above]) };
}

export async function main({
  paths,
  dir = DEFAULT_COVERAGE_FOLDER,
}: {
  paths: string[];
  dir?: string;
}): Promise<number> {
  if (paths.length === 0)
    throw new UserError('name a line of the kernel, as in: ktest coverage fs/pipe.c:802');
  const records = readRecords(join(dir, RECORDS_FILE));
  const wanted = paths.map((question) => linesMeant(records, question));
  const reaching = records.cases.filter((each) =>
    wanted.some(({ path, lines }) => each.lines[path]?.some((line) => lines.has(line))),
  );
  for (const name of new Set(reaching.map(({ fullName }) => fullName))) writeAll(1, `${oneLine(name)}\n`);
  if (reaching.length === 0) warn(`none of the ${records.cases.length} cases reached ${paths.join(' or ')}`);
  return reaching.length > 0 ? 0 : 1;
}
