// Reads one side of a comparison, from JSON results or from a log.

import { labelOf, readChunks } from '../../report/parse/input';
import { parseLogs } from '../../report/parse/logs';
import { UserError } from '../../shared/util/user-error';
import { StoredRun } from './stored-run';

/** Refuses a run with nothing in it, which would compare as clean. */
export async function loadRun(path: string): Promise<StoredRun> {
  const run = new StoredRun();
  const { problems } = await parseLogs([{ label: labelOf(path), chunks: readChunks(path) }], {
    emit: (event) => event.type === 'case-end' && run.add(event),
  });
  if (problems.length) throw new UserError(problems[0]);
  return run;
}
