// `ktest parse`: reads results out of logs and hands them to the reporters.

import { checkReadable, labelOf, readChunks, STANDARD_INPUT } from '../report/parse/input';
import { parseLogs, type RunOutcome, type Source } from '../report/parse/logs';
import { openStandardOutput } from '../report/standard-output';
import { countFailures } from '../shared/events';
import { oneLine } from '../shared/text';
import { UserError } from '../shared/util/user-error';
import { parseFlags } from './flags';

const HELP = `Usage: ktest parse [OPTION...] [FILE...]

Reads TAP, KTAP, KUnit and kselftest results out of logs, such as dmesg or a serial console.
With no FILE, or with -, it reads standard input. Several files make one run.

  --reporter NAME[=FILE]  how to show the results; may be repeated (default: pretty)
                          pretty, tap, ktap, json, junit, kernelci, html, lava
  --summary               print only the totals, in constant memory
  --raw                   print only the result stream, without prefixes and noise
  -h, --help              print this text

Exits 1 on any fail, error or missing case, and on a log with no results.
`;

async function printSummary(sources: Source[]): Promise<RunOutcome> {
  const run = await parseLogs(sources, {});
  const counts = Object.entries(run.totals).map(([status, count]) => `${status}:${count}`);
  (await openStandardOutput())(`${countFailures(run.totals) ? 'FAILED' : 'PASSED'} ${counts.join(' ')}\n`);
  return run;
}

async function printRaw(sources: Source[]): Promise<RunOutcome> {
  const write = await openStandardOutput();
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
      onStreamLine(text) {
        pending += `${text}\n`;
      },
    },
  );
  flush();
  return run;
}

async function report(sources: Source[], specs: string[]): Promise<RunOutcome> {
  const { openReporters } = await import('../report/reporters');
  return parseLogs(sources, { emit: await openReporters(specs, 'pretty') });
}

export async function main(args: string[]): Promise<number> {
  const { values, positionals } = parseFlags(args, {
    reporter: { type: 'string', multiple: true },
    summary: { type: 'boolean' },
    raw: { type: 'boolean' },
    help: { type: 'boolean', short: 'h' },
  });
  if (values.help) {
    process.stdout.write(HELP);
    return 0;
  }
  const modes = Object.keys(values);
  if (modes.length > 1) throw new UserError(`--${modes[0]} and --${modes[1]} cannot be used together`);

  const paths = positionals.length ? positionals : [STANDARD_INPUT];
  await checkReadable(paths);
  const sources = paths.map((path) => ({ label: labelOf(path), chunks: readChunks(path) }));
  const show = values.summary ? printSummary : values.raw ? printRaw : report;
  const { totals, problems, warnings } = await show(sources, values.reporter ?? []);
  for (const message of [...warnings, ...problems]) process.stderr.write(`ktest: ${oneLine(message)}\n`);
  return countFailures(totals) ? 1 : 0;
}
