// One flat TAP 13 stream in the form of the C harness.

import { countCases, countFailures, isFailure, type Totals } from '../../shared/events';
import { escapeField, logLines, resultLine, totalsLine } from '../../shared/tap-text';
import { HeldText } from './held-text';
import type { ReporterFactory } from './reporter';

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

function header(cases: number, groups: number): string {
  return `TAP version 13\n1..${cases}\n# Starting ${cases} tests from ${groups} test cases.\n`;
}

export const create: ReporterFactory = (sink) => {
  const out = new HeldText(sink);
  let fillHeader: ((text: string) => void) | undefined;
  let number = 0;
  // Without a plan, a group is a stretch of cases in one suite.
  let groups = 0;
  let inGroup = false;

  return (event) => {
    switch (event.type) {
      case 'run-start':
        if (event.plan) return out.write(header(event.plan.cases, event.plan.groups));
        fillHeader = out.gap();
        return;
      case 'suite-start':
      case 'suite-end':
        inGroup = false;
        return;
      case 'case-start':
        return out.write(`#  RUN           ${escapeField(event.fullName)} ...\n`);
      case 'log':
        return out.write(logLines(event));
      case 'case-end': {
        if (!inGroup) groups++;
        inGroup = true;
        const word = isFailure(event.status) ? 'FAIL' : '  OK';
        const line = resultLine(++number, event.fullName, event);
        return out.write(`#          ${word}  ${escapeField(event.fullName)}\n${line}\n`);
      }
      case 'run-end':
        out.write(summary(event.totals));
        return fillHeader?.(header(number, groups));
    }
  };
};
