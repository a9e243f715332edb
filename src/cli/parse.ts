// `ktest parse`: reads results out of logs and hands them to the reporters.

import { checkReadable, labelOf, readChunks, STANDARD_INPUT } from '../report/parse/input';
import { type ParsedRun, parseLogs, type Source } from '../report/parse/logs';
import { openOutput } from '../report/reporters/sinks';
import type { Emit } from '../shared/events';
import { countFailures } from '../shared/events';
import { oneLine } from '../shared/text';
import type { Options } from './flags/commands';
import { showWarnings } from './warn';

async function printSummary(sources: Source[], { strict }: Options<'parse'>): Promise<ParsedRun> {
  const run = await parseLogs(sources, { strict });
  const counts = Object.entries(run.totals).map(([status, count]) => `${status}:${count}`);
  openOutput()(`${countFailures(run.totals) ? 'FAILED' : 'PASSED'} ${counts.join(' ')}\n`);
  return run;
}

async function printRaw(sources: Source[], { strict }: Options<'parse'>): Promise<ParsedRun> {
  const write = openOutput();
  let pending = '';
  const flush = () => {
    write(pending);
    pending = '';
  };
  // One write for each chunk read costs far less than one for each line, and is as prompt.
  async function* flushing(chunks: Source['chunks']) {
    for await (const chunk of chunks) {
      yield chunk;
      flush();
    }
  }
  const run = await parseLogs(
    sources.map(({ label, chunks }) => ({ label, chunks: flushing(chunks) })),
    {
      strict,
      onStreamLine(text) {
        pending += `${text}\n`;
      },
    },
  );
  flush();
  return run;
}

async function report(sources: Source[], { reporters = [], strict }: Options<'parse'>): Promise<ParsedRun> {
  const { openReporters } = await import('../report/reporters');
  const show = await openReporters(reporters, 'pretty');
  const isPretty = reporters.every((spec) => /^(?:pretty|failures)$|=(?!-$|\/dev\/stdout$)/.test(spec));
  const emit: Emit = (event) => {
    show(event);
    if (!isPretty) showWarnings(event);
  };
  return parseLogs(sources, { emit, strict });
}

export async function main(options: Options<'parse'>): Promise<number> {
  const paths = options.paths.length ? options.paths : [STANDARD_INPUT];
  await checkReadable(paths);
  const sources = paths.map((path) => ({ label: labelOf(path), chunks: readChunks(path) }));
  const show = options.summary ? printSummary : options.raw ? printRaw : report;
  const { totals, problems, warnings } = await show(sources, options);
  for (const message of [...warnings, ...problems]) process.stderr.write(`ktest: ${oneLine(message)}\n`);
  return countFailures(totals) ? 1 : 0;
}
