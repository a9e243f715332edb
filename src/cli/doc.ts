// `ktest doc`: writes the catalogue of a suite.

import { extname } from 'node:path';
import { openOutput } from '../report/reporters/sinks';
import type { ListedCase } from '../shared/metadata';
import { oneLine } from '../shared/text';
import { UserError } from '../shared/util/user-error';
import { buildCatalogue, type Catalogue, descriptionOf } from '../tools/doc/catalogue';
import { csv } from '../tools/doc/csv';
import { markdown, rst } from '../tools/doc/markup';
import { parseFlags } from './flags';
import { list } from './list';

const HELP = `Usage: ktest doc [OPTION...] FILE|FOLDER|GLOB...

Writes a catalogue of the cases in test files, grouped by feature. It runs no case.

  --format FORMAT    markdown, rst or csv (default: by the ending of --output, else markdown)
  -o, --output FILE  write to FILE, which is replaced whole or not at all
  --title TEXT       the first heading (default: Test catalogue)
  --results FILE     add results and pass rates from JSON results or a log; may be repeated
  --check            exit 1 if a case has no description; writes a catalogue only with --output
  -h, --help         print this text
`;

type Format = (catalogue: Catalogue) => string;

const formats = new Map<string, Format>(Object.entries({ markdown, md: markdown, rst, csv }));

function chooseFormat(name: string | undefined, output = ''): Format {
  if (name === undefined) return formats.get(extname(output).slice(1).toLowerCase()) ?? markdown;
  const format = formats.get(name);
  if (!format) throw new UserError(`--format takes markdown, rst or csv, not '${name}'`);
  return format;
}

const warn = (text: string) => process.stderr.write(`${oneLine(text)}\n`);

async function readOutcomes(paths: string[], cases: ListedCase[]) {
  const { loadRun } = await import('../tools/diff/load');
  const { matchOutcomes } = await import('../tools/doc/match-results');
  const runs = [];
  for (const path of paths) runs.push(await loadRun(path));
  const results = runs.flat();
  const { outcomes, unmatched } = matchOutcomes(cases, results);
  if (unmatched.length) {
    const problem = `${unmatched.length} of ${results.length} results fit no single listed case, such as ${unmatched[0].fullName}`;
    if (!outcomes.size) throw new UserError(oneLine(problem));
    warn(`ktest: ${problem}`);
  }
  return outcomes;
}

function checkDescriptions(cases: ListedCase[]): number {
  // A program has no test, and no way to describe itself.
  const bare = cases.filter((listed) => listed.test && !descriptionOf(listed));
  for (const { file, line, name } of bare) warn(`${file}:${line}: ${name} has no description`);
  return bare.length ? 1 : 0;
}

export async function main(args: string[]): Promise<number> {
  const { values, positionals } = parseFlags(args, {
    format: { type: 'string' },
    output: { type: 'string', short: 'o' },
    title: { type: 'string' },
    results: { type: 'string', multiple: true },
    check: { type: 'boolean' },
    help: { type: 'boolean', short: 'h' },
  });
  if (values.help) {
    process.stdout.write(HELP);
    return 0;
  }
  if (!positionals.length) throw new UserError('name the test files to describe (see --help)');
  if (values.output === '') throw new UserError('--output needs a file');
  const format = chooseFormat(values.format, values.output);
  const write = openOutput(values.output);

  const { cases, skipped } = await list({ paths: positionals });
  for (const { file, reason } of skipped)
    warn(`ktest: ${file} is left out, as it skips itself here: ${reason}`);
  if (!cases.length) throw new UserError('the files declare no cases');
  const outcomes = values.results && (await readOutcomes(values.results, cases));
  if (!values.check || values.output !== undefined) {
    write(format(buildCatalogue(values.title?.trim() || 'Test catalogue', cases, outcomes)));
  }
  return values.check ? checkDescriptions(cases) : 0;
}
