// Strict KTAP version 1: a subtest per suite, each with its own version line and plan.

import { type CaseResult, countCases, countFailures, emptyTotals, type Totals } from '../results/events';
import type { ReporterFactory } from './reporter';
import { escapeField, logLines, resultLine, totalsLine } from './tap-text';

interface Level {
  results: number;
  totals: Totals;
}

function suiteLine(number: number, name: string, totals: Totals): string {
  const allSkipped = totals.skip > 0 && totals.skip === countCases(totals);
  const line = `${countFailures(totals) ? 'not ok' : 'ok'} ${number} ${escapeField(name)}`;
  return allSkipped ? `${line} # SKIP every case skipped` : line;
}

function caseLine(number: number, result: CaseResult): string {
  const line = resultLine(number, result.name, result);
  return result.timedOut && result.status === 'fail'
    ? `${line} # TIMEOUT ${escapeField(result.reason)}`
    : line;
}

export const create: ReporterFactory = (sink) => {
  const levels: Level[] = [{ results: 0, totals: emptyTotals() }];
  const indent = () => '  '.repeat(levels.length - 1);
  const nextNumber = () => ++levels[levels.length - 1].results;
  const print = (...lines: string[]) => sink.write(lines.map((line) => `${indent()}${line}\n`).join(''));

  return (event) => {
    switch (event.type) {
      case 'run-start':
        return print('KTAP version 1', `1..${event.plan?.suites ?? 0}`);
      case 'suite-start':
        levels.push({ results: 0, totals: emptyTotals() });
        return print('KTAP version 1', `# Subtest: ${escapeField(event.name)}`, `1..${event.planned ?? 0}`);
      case 'log':
        return sink.write(logLines(event, indent()));
      case 'case-end':
        for (const level of levels) level.totals[event.status]++;
        return print(caseLine(nextNumber(), event));
      case 'suite-end': {
        const { totals } = levels.pop() as Level;
        return print(suiteLine(nextNumber(), event.name, totals));
      }
      case 'run-end':
        return sink.write(totalsLine(event.totals));
    }
  };
};
