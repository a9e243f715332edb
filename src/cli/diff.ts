// `ktest diff`: says what changed between two runs.

import { checkReadable } from '../report/parse/input';
import { openStandardOutput } from '../report/standard-output';
import { UserError } from '../shared/util/user-error';
import { compareRuns } from '../tools/diff/changes';
import { asJson, asText } from '../tools/diff/format';
import { loadRun } from '../tools/diff/load';
import { parseFlags } from './flags';

const HELP = `Usage: ktest diff [OPTION...] OLD NEW

Compares two runs: new failures, fixes, and cases that are newly skipped or gone.
Each run is the output of --reporter json, or any log that ktest parse reads. One may be -, standard input.

  --allow-gone    a case that NEW lacks is no regression
  --fail-on-skip  a newly skipped case is a regression
  --json          print the changes as JSON
  -h, --help      print this text

Exits 1 on a regression: a new failure, a case that is gone, or a NEW that was cut short or is empty.
`;

export async function main(args: string[]): Promise<number> {
  const { values, positionals } = parseFlags(args, {
    'allow-gone': { type: 'boolean' },
    'fail-on-skip': { type: 'boolean' },
    json: { type: 'boolean' },
    help: { type: 'boolean', short: 'h' },
  });
  const write = await openStandardOutput();
  if (values.help) {
    write(HELP);
    return 0;
  }
  if (positionals.length !== 2) {
    throw new UserError(`diff takes two runs, OLD and NEW, and was given ${positionals.length} (see --help)`);
  }
  await checkReadable(positionals);
  const comparison = compareRuns(await loadRun(positionals[0]), await loadRun(positionals[1]), {
    allowGone: values['allow-gone'],
    failOnSkip: values['fail-on-skip'],
  });
  write((values.json ? asJson : asText)(comparison));
  return comparison.regressions.length ? 1 : 0;
}
