// `ktest list` and `-l`: what the files declare. No hook or body runs.

import type { PlannedCase } from '../runner/plan/discover';
import { refuseUnloadable } from '../runner/plan/discover';
import { makePlan } from '../runner/plan/plan';
import { filesOf } from '../runner/run';
import type { Session } from '../runner/session';
import type { ListedCase } from '../shared/metadata';
import { escapeField } from '../shared/tap-text';
import { groupBy } from '../shared/util/group-by';
import type { RunOptions } from './flags/commands';
import { onlyFailed } from './last-failures';
import { withTarget } from './run';

/** The version of what `--json` prints. */
const FORMAT_VERSION = 1;

interface Listing {
  cases: ListedCase[];
  /** Files that called `skip()` as they loaded, so that their cases are unknown. */
  skipped: { file: string; reason: string }[];
}

function describe({ sources }: Session, { id, declared, program }: PlannedCase): ListedCase {
  const { name, file, fullName } = id;
  const { fixture = '', variant = '', test = '', requires = {}, attributes = {}, xfail } = declared ?? {};
  const line = declared?.site ? sources.locate(declared.site).line : 0;
  const timeout = (declared ?? program)?.timeout;
  return { name, file, fullName, fixture, variant, test, line, requires, attributes, timeout, xfail };
}

export function list(options: RunOptions): Promise<Listing> {
  return withTarget({ ...options, kernelLog: 'off' }, async (session, target) => {
    const discovered = await target.discover(filesOf(options));
    refuseUnloadable(discovered);
    for (const { name, warnings = [] } of discovered)
      for (const text of warnings) session.warn(`warning: ${name}: ${text}`);
    const all = makePlan(discovered, options, session.warn).files.flatMap(({ cases }) => cases);
    const isKnown = ({ declared, program }: PlannedCase) => declared ?? program;
    return {
      cases: all.filter(isKnown).map((planned) => describe(session, planned)),
      skipped: all
        .filter((each) => !isKnown(each))
        .map(({ id, obstacle }) => ({ file: id.file, reason: obstacle?.reason ?? '' })),
    };
  });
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

export async function main(options: RunOptions): Promise<number> {
  const { cases, skipped } = await list(options.failed ? onlyFailed(options) : options);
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
