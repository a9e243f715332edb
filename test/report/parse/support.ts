// Parses logs in this process, for tests that need many of them.

import { LogParser } from '../../../src/report/parse';
import { countFailures } from '../../../src/shared/events';
import { logText } from '../../../src/shared/text';

/** The cases in a list of events, each with its suites and its log. */
export function casesOf(events) {
  const cases = [];
  const suites = [];
  let log = [];
  for (const event of events) {
    if (event.type === 'suite-start') suites.push(event.name);
    if (event.type === 'suite-end' && suites.pop() !== event.name)
      throw new Error(`${event.name} is not open`);
    if (event.type === 'case-start') log = [];
    if (event.type === 'log') log.push(logText(event));
    if (event.type === 'case-end') cases.push({ ...event, suites: [...suites], log: log.join('\n') });
  }
  if (suites.length) throw new Error(`${suites} never ended`);
  return cases;
}

export function parse(...chunks) {
  const events = [];
  const full = new LogParser({ emit: (event) => events.push(event) });
  const totalsOnly = new LogParser();
  for (const chunk of chunks) for (const parser of [full, totalsOnly]) parser.write(chunk);
  const outcome = full.end();
  const cases = casesOf(events);
  if (JSON.stringify(totalsOnly.end()) !== JSON.stringify(outcome)) throw new Error('totals alone differ');
  for (const [status, count] of Object.entries(outcome.totals)) {
    if (cases.filter((each) => each.status === status).length !== count)
      throw new Error(`wrong total of ${status}`);
  }
  return { ...outcome, cases, passes: cases.length > 0 && countFailures(outcome.totals) === 0 };
}

/** Joins lines, given as one text with `|` at line ends or as a list. */
export const text = (lines) => `${(Array.isArray(lines) ? lines : lines.split('|')).join('\n')}\n`;

export const verdicts = (log) => parse(log).cases.map(({ status, fullName }) => `${status} ${fullName}`);
