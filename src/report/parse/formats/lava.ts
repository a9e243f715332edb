// LAVA's job log, which wraps each line of the console in a line of YAML, and its own record of results.

import type { Totals } from '../../../shared/events';
import { countCases, countFailures } from '../../../shared/events';
import { detached } from '../../../shared/text';
import { isRecord } from '../../../shared/util/is-record';
import { UnreadableLog } from '../limits';
import type { Result } from '../syntax';

const SIGNAL = /<LAVA_SIGNAL_TESTCASE TEST_CASE_ID=(\S+) RESULT=(pass|fail|skip)\b/;
const LONGEST_ENTRY = 2 ** 20;
const MOST_RESULTS = 1_000_000;

function entryIn(line: string): unknown {
  try {
    return JSON.parse(line.slice(2));
  } catch {
    // YAML has escapes that JSON lacks, and older logs have fewer quotes.
    const { load, FAILSAFE_SCHEMA } = require('js-yaml') as typeof import('js-yaml');
    try {
      return line.length > LONGEST_ENTRY
        ? undefined
        : load(line.slice(2).replaceAll(': ! ', ': '), { schema: FAILSAFE_SCHEMA });
    } catch {
      return undefined;
    }
  }
}

export class LavaLog {
  /** Why the job did not complete. */
  jobFailure?: string;
  readonly #recorded = new Map<string, Result>();

  /** The console's text in a line: '' for LAVA's own remarks, and `undefined` if the line is not LAVA's. */
  unwrap(line: string): string | undefined {
    if (line.includes('<LAVA_SIGNAL_TESTCASE ')) this.#record(...(SIGNAL.exec(line)?.slice(1) ?? []));
    const entry = line.startsWith('- {') && line.includes('lvl') ? entryIn(line) : undefined;
    if (!isRecord(entry) || typeof entry.lvl !== 'string') return;
    const { lvl, msg } = entry;
    if (typeof msg === 'string') return lvl === 'target' || lvl === 'feedback' ? msg : '';
    if (lvl !== 'results' || !isRecord(msg)) return '';
    if (msg.definition !== 'lava') this.#record(msg.case, msg.result);
    else if (msg.case === 'job' && msg.result === 'fail')
      this.jobFailure = typeof msg.error_msg === 'string' ? msg.error_msg : 'the job did not complete';
    return '';
  }

  /** LAVA's results mostly repeat the console's, so they count only where they say more. */
  newsAfter(totals: Totals): Result[] {
    const all = [...this.#recorded.values()];
    if (countCases(totals) === 0) return all;
    return countFailures(totals) > 0 ? [] : all.filter(({ status }) => status === 'fail');
  }

  #record(name?: unknown, status?: unknown): void {
    if (typeof name !== 'string' || (status !== 'pass' && status !== 'fail' && status !== 'skip')) return;
    if (this.#recorded.size === MOST_RESULTS)
      throw new UnreadableLog(`LAVA has more results than the limit of ${MOST_RESULTS}`);
    const own = detached(name);
    this.#recorded.set(`${status} ${own}`, { name: own, status, reason: '' });
  }
}
