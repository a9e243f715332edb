// `ktest list` and `-l`: what the files declare. No hook or body runs.

import type { PlannedCase, PlannedFile } from '../runner/plan/discover';
import type { LimitOptions } from '../runner/processes/limits';
import { planRun, type RunSettings } from '../runner/run';
import { type Session, withSession } from '../runner/session';
import type { ListedCase } from '../shared/metadata';
import { escapeField } from '../shared/tap-text';
import { groupBy } from '../shared/util/group-by';
import { UserError } from '../shared/util/user-error';
import { parseRunOptions, type RunOptions } from './run-options';

const HELP = `Usage: ktest list [--json] [OPTIONS] FILE|FOLDER|GLOB...

Prints the name of every case, without running any hook or body.
With --json, each comes with its needs and attributes.
The options that choose cases for a run work here too (see ktest --help).
`;

/** The version of what `--json` prints. */
const FORMAT_VERSION = 1;

interface Listing {
  cases: ListedCase[];
  /** Files that called `skip()` as they loaded, so that their cases are unknown. */
  skipped: { file: string; reason: string }[];
}

function describe({ sources }: Session, { id, declared, program }: PlannedCase): ListedCase {
  const {
    fixture = '',
    variant = '',
    test = '',
    site,
    requires = {},
    attributes = {},
    xfail,
  } = declared ?? {};
  const { name, file, fullName } = id;
  const line = site ? sources.locate(site).line : 0;
  return {
    name,
    file,
    fullName,
    fixture,
    variant,
    test,
    line,
    requires,
    attributes,
    timeout: (declared ?? program)?.timeout,
    xfail,
  };
}

function listingOf(session: Session, files: PlannedFile[]): Listing {
  const all = files.flatMap(({ cases }) => cases);
  const unloaded = all.filter(({ declared, program }) => !declared && !program);
  const problems = unloaded.flatMap(({ id, obstacle }) =>
    obstacle?.status === 'error' ? `cannot load ${id.file}: ${obstacle.reason}` : [],
  );
  if (problems.length > 0) throw new UserError(problems.join('\nktest: '));
  return {
    cases: all
      .filter(({ declared, program }) => declared ?? program)
      .map((planned) => describe(session, planned)),
    skipped: unloaded.map(({ id, obstacle }) => ({ file: id.file, reason: obstacle?.reason ?? '' })),
  };
}

export function list(settings: RunSettings & LimitOptions): Promise<Listing> {
  return withSession(settings, async (session) =>
    listingOf(session, (await planRun(session, settings)).files),
  );
}

/** The C harness's table: under each fixture, its variants and its tests stand side by side. */
function table(cases: ListedCase[]): string[] {
  const row = (...[fixture = '', variant = '', test = '']: string[]) =>
    `${fixture.padEnd(20)} ${variant.padEnd(25)} ${test}`;
  const blocks = [...groupBy(cases, ({ fixture }) => fixture)].map(([fixture, members]) => {
    const column = (key: 'variant' | 'test') => [...new Set(members.map((each) => escapeField(each[key])))];
    const [variants, tests] = [column('variant'), column('test')];
    const height = Math.max(variants.length, tests.length);
    return Array.from({ length: height }, (_, at) =>
      row(at ? '' : escapeField(fixture), variants[at], tests[at]),
    ).join('\n');
  });
  return [row('# FIXTURE', 'VARIANT', 'TEST'), blocks.join(`\n${'-'.repeat(80)}\n`)];
}

function tables(cases: ListedCase[]): string[] {
  const files = groupBy(cases, ({ file }) => file);
  return [...files].flatMap(([file, members]) => {
    if (!members[0].test) return `# ${escapeField(file)} is a program`;
    return files.size > 1 ? [`# ${escapeField(file)}`, ...table(members)] : table(members);
  });
}

export async function printList(options: RunOptions): Promise<number> {
  const { cases, skipped } = await list(options);
  const lines = options.json
    ? [JSON.stringify({ version: FORMAT_VERSION, cases, skipped }, null, 2)]
    : [
        ...(options.list ? tables(cases) : cases.map(({ fullName }) => escapeField(fullName))),
        ...skipped.map(({ file, reason }) => `# ${escapeField(file)} is skipped: ${escapeField(reason)}`),
      ];
  // A reader such as `head` may leave early.
  process.stdout.on('error', () => {}).write(lines.map((line) => `${line}\n`).join(''));
  return 0;
}

export async function main(args: string[]): Promise<number> {
  const options = parseRunOptions(args);
  if (!options.help) return printList(options);
  process.stdout.write(HELP);
  return 0;
}
