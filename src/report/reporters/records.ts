// Gathers events into one record per case, for the reporters that need a case whole.

import type { CaseResult, Emit, Totals } from '../../shared/events';
import { logText } from '../../shared/text';
import type { JsonCase } from '../json-format';

export interface RunSummary {
  kernel: string | null;
  durationMs: number | null;
  totals: Totals;
}

export interface RecordConsumer {
  start?(kernel: string | null): void;
  suiteStart?(name: string): void;
  suiteEnd?(): void;
  /** A line that belongs to no case, with its newline. */
  log?(text: string): void;
  case(record: JsonCase): void;
  end?(summary: RunSummary): void;
}

function toMicrosecond(durationMs?: number): number | null {
  return durationMs === undefined ? null : Math.round(durationMs * 1000) / 1000;
}

function record(result: CaseResult, suites: string[], log: string): JsonCase {
  const { name, file, fullName, status, reason, timedOut, flaky, warnings, rerun, attributes } = result;
  const verdict = { status, reason, durationMs: toMicrosecond(result.durationMs), timedOut, flaky };
  return { name, file, fullName, suites, ...verdict, warnings, rerun, attributes, log };
}

export function gatherRecords(consumer: RecordConsumer): Emit {
  let kernel: string | null = null;
  let suites: string[] = [];
  let caseLog: string[] | undefined;

  return (event) => {
    switch (event.type) {
      case 'run-start':
        kernel = event.kernel ?? null;
        return consumer.start?.(kernel);
      case 'suite-start':
        suites = [...suites, event.name];
        return consumer.suiteStart?.(event.name);
      case 'suite-end':
        suites = suites.slice(0, -1);
        return consumer.suiteEnd?.();
      case 'case-start':
        caseLog = [];
        return;
      case 'log':
        if (caseLog) caseLog.push(logText(event));
        else consumer.log?.(`${logText(event)}\n`);
        return;
      case 'case-end': {
        const log = caseLog?.length ? `${caseLog.join('\n')}\n` : '';
        caseLog = undefined;
        return consumer.case(record(event, suites, log));
      }
      case 'run-end':
        return consumer.end?.({ kernel, durationMs: toMicrosecond(event.durationMs), totals: event.totals });
    }
  };
}
