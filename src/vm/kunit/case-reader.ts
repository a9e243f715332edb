// Follows a console to the verdict of one KUnit case. Without its own result line, a case never passes.

import { failureIn } from '../../report/parse/case-log';
import { provokesCrashes } from '../../report/parse/crash';
import { bodyOf, classify, type Line, type Result, readResult } from '../../report/parse/syntax';
import { type Log, warning } from '../../runner/processes/job-log';
import { type Verdict, withIncidents } from '../../runner/verdict';
import { isFailure } from '../../shared/events';
import { kindOfReport } from '../../shared/kernel-log/headlines';
import { fullNameOf, type KunitCase } from './listing';
import { readMark } from './script';

/** Where KUnit indents the results of each. */
const [SUITE, CASE, PARAMETER] = [0, 4, 8];
const BOOKKEEPING =
  /^(?:Subtest: |(?:module|is_init|(?:.*\.)?speed): \S+$|.*: pass:\d+ fail:\d+ skip:\d+ total:\d+$)/;
const FAILED_CHECK = /(?:EXPECTATION|ASSERTION) FAILED at /;

/** What one case's lines tell the next. */
export interface OpenSuite {
  name?: string;
  size?: number;
  hasFailure?: boolean;
  /** The last suite whose `suite_init` failed. */
  uninitialized?: string;
}

export const UNINITIALIZED: Verdict = { status: 'error', reason: 'its suite failed to initialize' };

export class CaseReader {
  readonly #crashes: string[] = [];
  readonly #diagnostics: { text: string; origin: 'diagnostic' }[] = [];
  #failedParameter?: string;
  #inFailedCheck = false;
  /** The last case of a suite answers for the suite's exit too. */
  #held?: Verdict;

  constructor(
    private readonly wanted: KunitCase,
    private readonly suite: OpenSuite,
    private readonly log: Log,
    private readonly watchesReports: boolean,
  ) {}

  get sawCrash(): boolean {
    return this.#crashes.length > 0;
  }

  take(text: string): Verdict | undefined {
    const verdict = this.#read(text);
    if (!verdict) return undefined;
    this.suite.hasFailure ||= isFailure(verdict.status);
    return withIncidents(verdict, this.#crashes);
  }

  #read(text: string): Verdict | undefined {
    const line = classify(text);
    const { kind, column, number } = line;
    const isDetail = this.#inFailedCheck && kind === 'other' && column >= CASE;
    this.#inFailedCheck = isDetail;
    const mark = readMark(text);
    if (mark?.word === 'refused') return { status: 'error', reason: mark.text };
    if (mark) return { status: 'error', reason: 'the kernel listed the case, but did not run it to its end' };
    if (kind === 'result' && number !== undefined && column <= PARAMETER) return this.#result(line);
    if (kind === 'plan' && column === CASE) this.suite.size = number;
    else if (kind === 'diagnostic') this.#diagnostic(line);
    else if (kind !== 'version' && kind !== 'plan' && text) this.#message(text, isDetail);
  }

  #result(line: Line): Verdict | undefined {
    const result = readResult(line, false);
    const { name, status, reason } = result;
    if (line.column === SUITE && name === this.wanted.suite) return this.#endOfSuite(result);
    if (line.column !== CASE || this.suite.name !== this.wanted.suite || name !== this.wanted.name) {
      if (line.column === PARAMETER && isFailure(status)) this.#failedParameter ??= name;
      return void this.#message(bodyOf(line), false);
    }
    const verdict = isFailure(status) || this.#failedParameter ? this.#failure() : { status, reason };
    if (line.number !== this.suite.size) return verdict;
    this.#held = verdict;
  }

  #failure(): Verdict {
    const { reason, timedOut } = failureIn(this.#diagnostics);
    const cause = this.#crashes[0] ?? (reason || this.#diagnostics.at(-1)?.text || 'KUnit said not ok');
    const parameter = this.#failedParameter && `with the parameter '${this.#failedParameter}': `;
    return { status: 'fail', reason: (parameter ?? '') + cause, timedOut: timedOut || undefined };
  }

  #endOfSuite({ status }: Result): Verdict {
    const held = this.#held;
    const { name, hasFailure } = this.suite;
    this.suite.name = undefined;
    // A suite whose `suite_init` fails prints no header.
    if (!held && name !== this.wanted.suite && isFailure(status)) {
      this.suite.uninitialized = this.wanted.suite;
      return UNINITIALIZED;
    }
    if (!held) return { status: 'error', reason: 'its suite ended without a result for it' };
    if (!isFailure(status) || hasFailure || isFailure(held.status)) return held;
    return { status: 'fail', reason: 'its suite said not ok, though no case did' };
  }

  #diagnostic(line: Line): void {
    const text = bodyOf(line);
    if (line.markColumn === CASE && text.startsWith('Subtest: '))
      Object.assign(this.suite, { name: text.slice('Subtest: '.length), size: undefined, hasFailure: false });
    if (BOOKKEEPING.test(text) || !text) return;
    this.#inFailedCheck = FAILED_CHECK.test(text);
    // The first failure gives the reason.
    if (this.#diagnostics.length < 1000 || this.#inFailedCheck)
      this.#diagnostics.push({ text, origin: 'diagnostic' });
    this.log({ type: 'log', kind: this.#inFailedCheck ? 'failure' : 'output', text });
  }

  /** A KUnit case cannot declare that it expects a WARN, and many provoke one. */
  #message(text: string, isDetail: boolean): void {
    const isWatched = this.watchesReports && !provokesCrashes(fullNameOf(this.wanted));
    const kind = isWatched ? kindOfReport(text) : undefined;
    const report = `Kernel report: ${text.trim()}`;
    if (kind && kind !== 'warning') this.#crashes.push(report);
    if (kind === 'warning') this.log(warning(report, this.wanted.name));
    else this.log({ type: 'log', kind: kind || isDetail ? 'failure' : 'output', text });
  }
}
