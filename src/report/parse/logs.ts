// Reads one or more logs as one run, and makes sure that a log with no results fails it.

import { countCases, type Emit, emptyTotals, type Status, type Totals } from '../../shared/events';
import { Decoder } from './decode';
import { replayJson } from './formats/json';
import { LogParser, type ParsedLog, type ParserOptions } from './index';
import { peek } from './input';
import { UnreadableLog } from './limits';

export interface Source {
  /** Its name in messages. */
  label: string;
  chunks: AsyncIterable<Buffer>;
}

export interface ParsedRun {
  totals: Totals;
  /** Why logs were empty or not read to their end. Each also counts as a failure. */
  problems: string[];
  warnings: string[];
}

/** How long input may pause before a result stops waiting for its YAML block. */
const PAUSE_MS = 100;

const MOST_WARNINGS = 20;
const ENOUGH_TO_TELL = 256;

/** Tells JSON results from a log. It waits for no more than a log's first line, which may be all that has come. */
async function sniff(source: Source['chunks']): Promise<{ isJson: boolean; chunks: Source['chunks'] }> {
  const textOf = (head: Buffer) => new Decoder().write(head).replace(/^\ufeff/, '');
  try {
    const { head, all } = await peek(
      source,
      (bytes) => bytes.length >= ENOUGH_TO_TELL || /[^\s{]/.test(textOf(bytes)),
    );
    return { isJson: /^\s*\{\s*["}]/.test(textOf(head)), chunks: all };
  } catch (error) {
    return {
      isJson: false,
      chunks: { [Symbol.asyncIterator]: () => ({ next: () => Promise.reject(error) }) },
    };
  }
}

async function feed(parser: LogParser, chunks: Source['chunks']): Promise<ParsedLog> {
  let paused = false;
  // After a long chunk the timer is due although input is ready, so it lets that be read first.
  const timer = setInterval(() => {
    if (paused) parser.flush();
    paused = true;
  }, PAUSE_MS / 2);
  try {
    for await (const chunk of chunks) {
      paused = false;
      if (!parser.write(chunk)) break;
    }
  } catch (error) {
    if (!(error instanceof UnreadableLog)) throw error;
    return parser.end(error.message);
  } finally {
    clearInterval(timer);
  }
  return parser.end();
}

/** `run-start` waits for the first event, so that it can carry the kernel's release. */
function runEvents(report: Emit): { emit: Emit; onKernel(release: string): void } {
  let kernel: string | undefined;
  let started = false;
  return {
    emit(event) {
      if (!started) report(kernel ? { type: 'run-start', kernel } : { type: 'run-start' });
      started = true;
      report(event);
    },
    onKernel(release) {
      kernel = release;
    },
  };
}

/** `emit` gets a whole run, from `run-start` to `run-end`. */
export async function parseLogs(
  sources: Source[],
  options: Pick<ParserOptions, 'emit' | 'onStreamLine' | 'strict'>,
): Promise<ParsedRun> {
  const run: ParsedRun = { totals: emptyTotals(), problems: [], warnings: [] };
  const { emit, onKernel } = options.emit ? runEvents(options.emit) : ({} as ParserOptions);

  let durationMs: number | undefined;

  function fail(label: string, reason: string, problem = `${label}: ${reason}`): void {
    const id = { name: label, file: '', fullName: label };
    run.problems.push(problem);
    run.totals.error++;
    emit?.({ type: 'case-start', ...id });
    emit?.({ type: 'case-end', ...id, status: 'error', reason });
  }

  const qualify = sources.length > 1;
  for (const source of sources) {
    const { label } = source;
    const { isJson, chunks } = await sniff(source.chunks);
    if (isJson) {
      const replay = await replayJson(label, chunks, { ...options, emit, onKernel, qualify }, run.totals);
      if (replay.problem) fail(label, replay.problem.replace(`${label}: `, ''), replay.problem);
      else if (replay.durationMs !== null) durationMs = (durationMs ?? 0) + replay.durationMs;
      continue;
    }
    const onWarning = (text: string) => {
      if (run.warnings.length < MOST_WARNINGS)
        run.warnings.push(`${label}: the kernel warned outside any case: ${text}`);
    };
    let crash: string | undefined;
    const onEarlyCrash = (text: string) => {
      crash ??= text;
    };
    const parser = new LogParser({ ...options, emit, onKernel, onEarlyCrash, onWarning, qualify });
    const { totals, sawStream, unreadable, stoppedAtHeader } = await feed(parser, chunks);
    for (const status of Object.keys(totals) as Status[]) run.totals[status] += totals[status];
    if (unreadable) run.problems.push(`${label}: ${unreadable}`);
    else if (!sawStream) fail(label, `no results found${crash ? `; the kernel crashed: ${crash}` : ''}`);
    else if (stoppedAtHeader) run.problems.push(`${label}: no tests run`);
    if (sawStream && crash)
      run.warnings.push(`${label}: the kernel crashed before the tests began: ${crash}`);
  }
  // One shard may have nothing to do, but not all of them.
  if (countCases(run.totals) === 0) fail(sources.map(({ label }) => label).join(', '), 'no tests run');
  emit?.({ type: 'run-end', totals: run.totals, durationMs });
  return run;
}
