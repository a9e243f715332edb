// Reads one side of a comparison, from JSON results or from a log.

import { buffer } from 'node:stream/consumers';
import { parseJsonResults } from '../../report/json-format';
import { Decoder } from '../../report/parse/decode';
import { labelOf, peek, readChunks } from '../../report/parse/input';
import { UnreadableLog } from '../../report/parse/limits';
import { parseLogs } from '../../report/parse/logs';
import type { CaseResult } from '../../shared/events';
import { UserError } from '../../shared/util/user-error';

export type StoredResult = Pick<CaseResult, 'name' | 'file' | 'fullName' | 'status' | 'reason'>;

const ENOUGH_TO_TELL = 256;

const decode = (bytes: Buffer) => new Decoder().write(bytes).replace(/^\ufeff/, '');
const resultOf = ({ name, file, fullName, status, reason }: StoredResult) => ({
  name,
  file,
  fullName,
  status,
  reason,
});

async function fromLog(label: string, chunks: AsyncIterable<Buffer>): Promise<StoredResult[]> {
  const cases: StoredResult[] = [];
  const { problems } = await parseLogs([{ label, chunks }], {
    emit: (event) => event.type === 'case-end' && cases.push(resultOf(event)),
  });
  if (problems.length) throw new UserError(problems[0]);
  return cases;
}

async function readCases(path: string, label: string): Promise<StoredResult[]> {
  const { head, all } = await peek(readChunks(path), ({ length }) => length >= ENOUGH_TO_TELL);
  if (!/^\s*\{\s*["}]/.test(decode(head))) return fromLog(label, all);
  return parseJsonResults(decode(await buffer(all)), label).cases.map(resultOf);
}

/** Refuses a run with nothing in it, which would compare as clean. */
export async function loadRun(path: string): Promise<StoredResult[]> {
  const label = labelOf(path);
  const cases = await readCases(path, label).catch((error) => {
    throw error instanceof UnreadableLog ? new UserError(`${label}: ${error.message}`) : error;
  });
  if (cases.length === 0) throw new UserError(`${label}: no tests run`);
  return cases;
}
