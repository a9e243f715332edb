// One flat TAP 13 stream in the form of the C harness.

import { countCases, countFailures, isFailure, type Totals } from '../results/events';
import type { ReporterFactory } from './reporter';
import { escapeField, logLines, resultLine, totalsLine } from './tap-text';

function summary(totals: Totals): string {
  const failed = countFailures(totals);
  const all = countCases(totals);
  const advice = 'Consider enabling relevant config options to improve coverage.';
  return [
    `# ${failed ? 'FAILED' : 'PASSED'}: ${all - failed} / ${all} tests passed.\n`,
    totals.skip ? `# ${totals.skip} skipped test(s) detected. ${advice}\n` : '',
    totalsLine(totals),
  ].join('');
}

export const create: ReporterFactory = (sink) => {
  let number = 0;
  return (event) => {
    switch (event.type) {
      case 'run-start': {
        const { cases = 0, groups = 0 } = event.plan ?? {};
        return sink.write(
          `TAP version 13\n1..${cases}\n# Starting ${cases} tests from ${groups} test cases.\n`,
        );
      }
      case 'case-start':
        return sink.write(`#  RUN           ${escapeField(event.fullName)} ...\n`);
      case 'log':
        return sink.write(logLines(event));
      case 'case-end': {
        const word = isFailure(event.status) ? 'FAIL' : '  OK';
        const line = resultLine(++number, event.fullName, event);
        return sink.write(`#          ${word}  ${escapeField(event.fullName)}\n${line}\n`);
      }
      case 'run-end':
        return sink.write(summary(event.totals));
    }
  };
};
