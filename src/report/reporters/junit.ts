// JUnit XML in the form of Jenkins's schema: a `testsuite` for each outermost suite, the rest in `classname`.

import { countCases, emptyTotals, isFailure, type Totals } from '../../shared/events';
import { clip, markupText, oneLine } from '../../shared/text';
import type { JsonCase } from '../json-format';
import { HeldText } from './held-text';
import { gatherRecords } from './records';
import type { ReporterFactory } from './reporter';

/** libxml2, which most readers use, rejects a whole file for one text of over 10 MB. */
const LONGEST_LOG = 1_000_000;
const LONGEST_ATTRIBUTE = 10_000;

interface Suite {
  name: string;
  totals: Totals;
  durationMs: number;
  fillTag(text: string): void;
}

const seconds = (ms: number) => (ms / 1000).toFixed(3);

function attributes(values: Record<string, string | number | undefined>): string {
  return Object.entries(values)
    .filter(([, value]) => value !== undefined)
    .map(([key, value]) => ` ${key}="${markupText(oneLine(clip(String(value), LONGEST_ATTRIBUTE)))}"`)
    .join('');
}

function counts(totals: Totals) {
  return { tests: countCases(totals), failures: totals.fail, errors: totals.error + totals.missing };
}

function element(tag: string, text: string, values = {}): string {
  const over = text.length - LONGEST_LOG;
  const half = LONGEST_LOG / 2;
  const kept =
    over > 0 ? `${text.slice(0, half)}\n[${over} characters left out]\n${text.slice(-half)}` : text;
  return `      <${tag}${attributes(values)}>${markupText(kept)}</${tag}>\n`;
}

function caseBody({ status, reason, log, timedOut, flaky, rerun }: JsonCase): string {
  if (isFailure(status)) {
    const text = rerun ? `${log}To run it again: ${rerun}\n` : log;
    const values = { type: timedOut ? 'timeout' : status, message: reason || status };
    return element(status === 'fail' ? 'failure' : 'error', text, values);
  }
  // JUnit has no word for these outcomes, so the output says them.
  const expected = status === 'xfail' || status === 'xpass' ? `${status.toUpperCase()} ${reason}\n` : '';
  const output = `${expected}${flaky ? 'FLAKY passed only on a retry\n' : ''}${log}`;
  return (status === 'skip' ? element('skipped', reason) : '') + (output && element('system-out', output));
}

function testCase(record: JsonCase, suite: string): string {
  const tag = `    <testcase${attributes({
    classname: [suite, ...record.suites.slice(1)].join('.'),
    name: record.name,
    time: record.durationMs === null ? undefined : seconds(record.durationMs),
  })}`;
  const body = caseBody(record);
  return body ? `${tag}>\n${body}    </testcase>\n` : `${tag}/>\n`;
}

export const create: ReporterFactory = (sink) => {
  const out = new HeldText(sink);
  const fillHeader = out.gap();
  let suite: Suite | undefined;
  let properties = '';

  function closeSuite(): void {
    if (!suite) return;
    const { name, totals, durationMs } = suite;
    const values = { name, ...counts(totals), skipped: totals.skip, time: seconds(durationMs) };
    suite.fillTag(`  <testsuite${attributes(values)}>\n${properties}`);
    out.write('  </testsuite>\n');
  }

  return gatherRecords({
    start(kernel) {
      if (!kernel) return;
      properties = `    <properties><property${attributes({ name: 'kernel', value: kernel })}/></properties>\n`;
    },
    case(record) {
      const name = record.suites[0] || record.file || 'ktest';
      if (suite?.name !== name) {
        closeSuite();
        suite = { name, totals: emptyTotals(), durationMs: 0, fillTag: out.gap() };
      }
      suite.totals[record.status]++;
      suite.durationMs += record.durationMs ?? 0;
      out.write(testCase(record, name));
    },
    end({ totals, durationMs }) {
      closeSuite();
      out.write('</testsuites>\n');
      const time = durationMs === null ? undefined : seconds(durationMs);
      const values = { name: 'ktest', ...counts(totals), time };
      fillHeader(`<?xml version="1.0" encoding="UTF-8"?>\n<testsuites${attributes(values)}>\n`);
    },
  });
};
