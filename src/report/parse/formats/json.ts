// ktest's own JSON results, as the events that they were written from.

import type { Totals } from '../../../shared/events';
import { countCases, withWarnings } from '../../../shared/events';
import { resultLine } from '../../../shared/tap-text';
import { BadResults, type JsonCase, JsonResultsReader } from '../../json-format';
import { Decoder } from '../decode';
import type { ParserOptions } from '../index';
import { UnreadableLog } from '../limits';

/** Adds its cases to `totals`. `problem` says why the file was not read to its end. */
export async function replayJson(
  label: string,
  chunks: AsyncIterable<Buffer>,
  { emit = () => {}, onKernel, onStreamLine, qualify, strict }: ParserOptions,
  totals: Totals,
): Promise<{ durationMs: number | null; problem?: string }> {
  const open: string[] = [];
  function enter(suites: string[]): void {
    while (open.some((name, depth) => name !== suites[depth]))
      emit({ type: 'suite-end', name: open.pop() as string });
    for (const name of suites.slice(open.length)) {
      open.push(name);
      emit({ type: 'suite-start', name });
    }
  }
  const print = (log: string) => log && emit({ type: 'log', kind: 'output', text: log.replace(/\n$/, '') });

  function onCase({ suites, log, durationMs, ...stored }: JsonCase): void {
    const { name, file, attributes } = stored;
    // A run of one file leaves the file out, and merged with others its names could clash.
    const isBare = qualify && file && file !== name && stored.fullName === name;
    const id = { name, file, fullName: isBare ? `${file}:${name}` : stored.fullName, attributes };
    const result = withWarnings({ ...stored, ...id, durationMs: durationMs ?? undefined }, strict);
    totals[result.status]++;
    enter(suites);
    emit({ type: 'case-start', ...id });
    print(log);
    emit({ type: 'case-end', ...result });
    onStreamLine?.(resultLine(countCases(totals), id.fullName, result));
  }

  const reader = new JsonResultsReader(label, { onCase, onKernel });
  const decoder = new Decoder();
  try {
    for await (const chunk of chunks) reader.write(decoder.write(chunk));
    reader.write(decoder.end());
    const { log, durationMs } = reader.end();
    enter([]);
    print(log);
    return { durationMs };
  } catch (error) {
    if (!(error instanceof BadResults || error instanceof UnreadableLog)) throw error;
    enter([]);
    return {
      durationMs: null,
      problem: error instanceof BadResults ? error.message : `${label}: ${error.message}`,
    };
  }
}
