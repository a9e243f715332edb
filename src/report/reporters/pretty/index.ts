// Results for a person: a line per case, the log of each that failed, and a closing summary.

import type { Emit } from '../../../shared/events';
import { type CaseResult, countCases, emptyTotals, isFailure } from '../../../shared/events';
import { clip, oneLine } from '../../../shared/text';
import type { ReporterFactory, Sink } from '../reporter';
import { durationText } from '../summary-text';
import { badge, Closing, countsLine } from './closing';
import { type Colours, colours, wantsColour } from './colours';
import { Excerpt, type ExcerptItem } from './excerpt';
import { logLines } from './log-lines';
import { Screen } from './screen';

const UNDER_NAME = ' '.repeat(8);

/** A reason is often the opening of the first failure, shown right below it, or the name of a nameless result. */
function reasonIsNews({ reason, name }: CaseResult, log: ExcerptItem[]): boolean {
  if (!reason || reason === name) return false;
  return !log.some(
    (item) => typeof item !== 'number' && item.kind === 'failure' && item.text.startsWith(reason),
  );
}

function caseLine(result: CaseResult, log: ExcerptItem[], paint: Colours): string {
  const name = oneLine(result.name);
  const duration = result.durationMs ? `  ${paint.dim(durationText(result.durationMs))}` : '';
  const reason = reasonIsNews(result, log) ? `  ${oneLine(clip(result.reason))}` : '';
  return `${badge(result, paint)} ${isFailure(result.status) ? paint.bold(name) : name}${duration}${reason}`;
}

export const create: ReporterFactory = (sink) => pretty(sink, false);

export function pretty(sink: Sink, failuresOnly: boolean): Emit {
  const paint = colours(wantsColour(sink.isTerminal));
  const closing = new Closing(paint);
  const totals = emptyTotals();
  let planned: number | undefined;
  let kernel: string | undefined;
  let indent = '';
  let running: { name: string; since: number; log?: Excerpt } | undefined;
  let screen: Screen;
  /** Suites whose heading waits for a line to stand under it. */
  const headings: string[] = [];
  let missing: { first: CaseResult; last: CaseResult; count: number } | undefined;

  function progress(): string {
    const count = `[${countCases(totals)}${planned === undefined ? '' : `/${planned}`}]`;
    const seconds = running ? Math.floor((performance.now() - running.since) / 1000) : 0;
    const current = running && oneLine(clip(running.name, 200));
    const parts = [
      paint.bold(count),
      countsLine(totals, paint),
      seconds && paint.skip(`${seconds} s`),
      current,
    ];
    return parts.filter(Boolean).join('  ');
  }

  function printLines(lines: string[], prefix = indent): void {
    screen.print([...headings.splice(0), ...lines.map((line) => `${prefix}${line}\n`)].join(''));
  }

  function showCase(result: CaseResult, log: ExcerptItem[]): void {
    closing.add(result);
    const warnings = (result.warnings ?? []).map(
      (text) => `${paint.skip('warning:')} ${oneLine(clip(text))}`,
    );
    if (failuresOnly && !isFailure(result.status) && !result.flaky && warnings.length === 0) return;
    printLines([caseLine(result, log, paint)]);
    const rest = log.filter((item) => typeof item === 'number' || !item.isWarning);
    if (rest.length + warnings.length > 0)
      printLines([...logLines(rest, paint), ...warnings], indent + UNDER_NAME);
  }

  function showMissing(): void {
    if (!missing) return;
    const { first, last, count } = missing;
    missing = undefined;
    const range = count > 1 ? ` to ${last.name} (${count} cases)` : '';
    showCase({ ...first, name: first.name + range, fullName: first.fullName + range }, []);
  }

  function endCase(result: CaseResult): void {
    const log = ((isFailure(result.status) || result.flaky) && running?.log?.items()) || [];
    running = undefined;
    totals[result.status]++;
    const joinsRange = result.status === 'missing' && log.length === 0;
    if (!joinsRange || result.reason !== missing?.last.reason) showMissing();
    if (joinsRange)
      missing = { first: missing?.first ?? result, last: result, count: (missing?.count ?? 0) + 1 };
    else showCase(result, log);
  }

  return (event) => {
    if (!running && event.type !== 'case-start') showMissing();
    switch (event.type) {
      case 'run-start':
        planned = event.plan?.cases;
        kernel = event.kernel;
        screen = new Screen(sink, progress);
        return;
      case 'suite-start':
        headings.push(`${indent}${paint.bold(oneLine(event.name) || '(unnamed)')}\n`);
        if (!failuresOnly) printLines([]);
        indent += '  ';
        return;
      case 'suite-end':
        headings.pop();
        indent = indent.slice(2);
        return;
      case 'case-start':
        running = { name: event.fullName, since: performance.now() };
        return;
      case 'log':
        if (!running) return event.kind === 'output' ? undefined : printLines(logLines([event], paint));
        running.log ??= new Excerpt();
        return running.log.add(event);
      case 'case-end':
        return endCase(event);
      case 'run-end':
        return screen.finish(closing.text(event.totals, event.durationMs, kernel));
    }
  };
}
