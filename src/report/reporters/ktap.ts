// Strict KTAP version 1: a subtest per suite, each with its own version line and plan.

import { type CaseResult, countCases, countFailures, emptyTotals, type Totals } from '../../shared/events';
import { escapeField, logLines, resultLine, totalsLine, WHOLE_SUITE } from '../../shared/tap-text';
import { HeldText } from './held-text';
import type { ReporterFactory } from './reporter';

interface Level {
  name?: string;
  results: number;
  totals: Totals;
  /** Set where the plan was not known in advance. */
  fillPlan?: (text: string) => void;
}

function suiteLine(number: number, name: string, totals: Totals): string {
  const allSkipped = totals.skip > 0 && totals.skip === countCases(totals);
  const line = `${countFailures(totals) ? 'not ok' : 'ok'} ${number} ${escapeField(name)}`;
  return allSkipped ? `${line} # SKIP every case skipped` : line;
}

function caseLine(number: number, result: CaseResult, suite: string | undefined): string {
  const line = resultLine(number, result.name === suite ? WHOLE_SUITE : result.name, result);
  return result.timedOut && result.status === 'fail'
    ? `${line} # TIMEOUT ${escapeField(result.reason)}`
    : line;
}

export const create: ReporterFactory = (sink) => {
  const out = new HeldText(sink);
  const levels: Level[] = [];
  // A log's own plans may be wrong, so only a run's are trusted.
  let hasPlan = false;
  const indent = () => '  '.repeat(levels.length - 1);
  const nextNumber = () => ++levels[levels.length - 1].results;
  const print = (line: string) => out.write(`${indent()}${line}\n`);

  function openLevel(planned: number | undefined, name?: string): void {
    const level: Level = { name, results: 0, totals: emptyTotals() };
    levels.push(level);
    print('KTAP version 1');
    if (name !== undefined) print(`# Subtest: ${escapeField(name)}`);
    if (hasPlan && planned !== undefined) print(`1..${planned}`);
    else level.fillPlan = out.gap();
  }

  function closeLevel(): Totals {
    const { results, totals, fillPlan } = levels[levels.length - 1];
    fillPlan?.(`${indent()}1..${results}\n`);
    levels.pop();
    return totals;
  }

  return (event) => {
    switch (event.type) {
      case 'run-start':
        hasPlan = event.plan !== undefined;
        return openLevel(event.plan?.suites);
      case 'suite-start':
        return openLevel(event.planned, event.name);
      case 'log':
        return out.write(logLines(event, indent()));
      case 'case-end':
        for (const level of levels) level.totals[event.status]++;
        return print(caseLine(nextNumber(), event, levels.at(-1)?.name));
      case 'suite-end': {
        const totals = closeLevel();
        return print(suiteLine(nextNumber(), event.name, totals));
      }
      case 'run-end':
        closeLevel();
        return out.write(totalsLine(event.totals));
    }
  };
};
