// `ktest doc`: writes the catalogue of a suite.

import { extname } from 'node:path';
import { openOutput } from '../report/reporters/sinks';
import type { ListedCase } from '../shared/metadata';
import { oneLine } from '../shared/text';
import { UserError } from '../shared/util/user-error';
import { buildCatalogue, type Catalogue, descriptionOf } from '../tools/doc/catalogue';
import { csv } from '../tools/doc/csv';
import { markdown, rst } from '../tools/doc/markup';
import type { Options } from './flags/commands';
import { list } from './list';

type Format = (catalogue: Catalogue) => string;

const formats = new Map<string, Format>(Object.entries({ markdown, md: markdown, rst, csv }));

function chooseFormat(name: string | undefined, output = ''): Format {
  if (name === undefined) return formats.get(extname(output).slice(1).toLowerCase()) ?? markdown;
  const format = formats.get(name);
  if (!format) throw new UserError(`--format takes markdown, rst or csv, not '${name}'`);
  return format;
}

const warn = (text: string) => process.stderr.write(`${oneLine(text)}\n`);

async function readResults(paths: string[], cases: ListedCase[]) {
  const { loadRun } = await import('../tools/diff/load');
  const { matchResults } = await import('../tools/doc/match-results');
  const runs = [];
  for (const path of paths) runs.push(await loadRun(path));
  const results = runs.flatMap((run) => [...run]);
  const { resultOfCase, unmatched } = matchResults(cases, results);
  if (unmatched.length) {
    const problem = `${unmatched.length} of ${results.length} results fit no single listed case, such as ${unmatched[0].fullName}`;
    if (!resultOfCase.size) throw new UserError(oneLine(problem));
    warn(`ktest: ${problem}`);
  }
  return resultOfCase;
}

function checkDescriptions(cases: ListedCase[]): number {
  // A program has no test, and no way to describe itself.
  const bare = cases.filter((listed) => listed.test && !descriptionOf(listed));
  for (const { file, line, name } of bare) warn(`${file}:${line}: ${name} has no description`);
  return bare.length ? 1 : 0;
}

export async function main({ paths, ...values }: Options<'doc'>): Promise<number> {
  if (!paths.length) throw new UserError('name the test files to describe (see --help)');
  const format = chooseFormat(values.format, values.output);
  const write = openOutput(values.output);

  const { cases, skipped } = await list({ paths, given: [], rerun: [] });
  for (const { file, reason } of skipped)
    warn(`ktest: ${file} is left out, as it skips itself here: ${reason}`);
  if (!cases.length) throw new UserError('the files declare no cases');
  const resultOfCase = values.results && (await readResults(values.results, cases));
  if (!values.check || values.output !== undefined) {
    write(format(buildCatalogue(values.title?.trim() || 'Test catalogue', cases, resultOfCase)));
  }
  return values.check ? checkDescriptions(cases) : 0;
}
