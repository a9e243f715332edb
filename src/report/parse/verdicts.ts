// Decides which cases a level holds: those that reported, and those that a failure anywhere else calls for.

import { emptyTotals, isFailure, withWarnings } from '../../shared/events';
import type { ReportKind } from '../../shared/kernel-log/headlines';
import { CaseLog, failureIn, kunitCaseIn, type LogLine } from './case-log';
import { provokesCrashes } from './crash';
import type { Case, EventWriter } from './event-writer';
import type { Header, Level } from './level';
import { MAX_LISTED_MISSING } from './limits';
import { crashName, numberedName, STAND_IN } from './stand-ins';
import { NEVER_REPORTED, type Result } from './syntax';

interface Crash {
  /** Its first line. */
  text: string;
  kind: ReportKind;
}

export interface Strictness {
  /** A warning fails its case. */
  strict?: boolean;
  /** Hears of a warning that belongs to no case. */
  onWarning?(text: string): void;
}

const MOST_WARNINGS = 20;
/** A kselftest program with no subtests has its collection in its own name. */
function provokesReports(level: Level, name: string): boolean {
  const suites = level.path().map(({ header }) => header.name ?? '');
  return [...suites, name.startsWith('selftests: ') ? name : ''].some(provokesCrashes);
}

const neverReported = (cause?: string) => (cause ? `${NEVER_REPORTED}: ${cause}` : NEVER_REPORTED);

export function describeEnding({ status, reason, timedOut }: Result): string {
  if (timedOut) return `timed out${reason && ` (${reason})`}`;
  const said = status === 'skip' ? 'was skipped' : `said ${isFailure(status) ? 'not ok' : 'ok'}`;
  return `${said}${reason && ` (${reason})`}`;
}

export class Verdicts {
  readonly totals = emptyTotals();
  readonly log = new CaseLog();
  /** A crash that no case has accounted for yet. */
  crash?: Crash;
  /** The last case, while a YAML block or, if it `takesText`, its explanation may still follow it. */
  held?: { level: Level; result: Case; takesText?: boolean };
  private listedMissing = 0;
  /** Warnings that wait for the case to come. */
  private warnings: string[] = [];

  /** Without a `writer`, only totals are kept. */
  constructor(
    private readonly writer: EventWriter | undefined,
    private readonly strictness: Strictness,
  ) {}

  noteWarning(text: string): void {
    if (this.warnings.length < MOST_WARNINGS && !this.warnings.includes(text)) this.warnings.push(text);
  }

  /** Those from before a stream count against no case. */
  forgetWarnings(): void {
    for (const text of this.warnings.splice(0)) this.strictness.onWarning?.(text);
  }

  /** For those that came after the last case of `level`. */
  accountForWarnings(level: Level, name: string): void {
    if (provokesReports(level, name)) this.warnings = [];
    if (this.warnings.length > 0 && this.strictness.strict)
      this.error(level, STAND_IN.warning, this.warnings[0]);
    this.forgetWarnings();
  }

  noteCrash(text: string, kind: ReportKind): void {
    if (!this.crash || this.crash.kind === 'halt') this.crash = { text, kind };
    else if (kind !== 'crash') this.crash.kind = 'panic';
  }

  /** A result line with no subtests. */
  leaf(level: Level, result: Result, header?: Header): void {
    const { crash } = this;
    const failed = isFailure(result.status);
    if (crash && failed) {
      this.crash = undefined;
      result.reason = result.reason ? `${result.reason}: ${crash.text}` : crash.text;
    }
    this.add(level, result, header);
    if (crash && !failed) this.crashUnderPass(level, result.name);
  }

  /** A result line over the subtests of `level`. It counts only where they do not tell the whole story. */
  parent(level: Level, result: Result): void {
    this.settle(level, `${result.name} ${describeEnding(result)}`);
    const stopped = result.timedOut || result.status === 'error' || result.status === 'missing';
    if (stopped || (result.status === 'fail' && level.failures === 0)) {
      const ending = describeEnding(result) + (stopped ? '' : ', though no subtest failed');
      const reason = result.status === 'fail' ? ending : result.reason;
      this.leaf(level, { name: result.name, status: 'error', reason });
    }
    this.checkTotals(level, result.name);
    if (this.crash) this.crashUnderPass(level, result.name);
    if (this.warnings.length > 0) this.accountForWarnings(level, result.name);
  }

  /** Ends the stream at `level`: what its plan promised and it never gave is missing. */
  settle(level: Level, cause?: string): void {
    const { tally, bailOut, next } = level;
    const name = level.header.name;
    const outstanding = tally.outstanding();
    if (outstanding > 0) this.missingFromPlan(level, outstanding, bailOut ?? cause);
    else if (next?.started && next.name && tally.plan === undefined) {
      this.missing(level, next.name, bailOut ?? cause);
    } else if (tally.overruns) {
      this.error(level, name ?? STAND_IN.plan, `result ${tally.highest} is beyond the plan 1..${tally.plan}`);
    } else if (tally.results > 0 && !tally.numbered && tally.plan === undefined && !tally.version) {
      this.error(level, name ?? STAND_IN.plan, 'results with no number need a plan or a version line');
    }
    if (bailOut && level.failures === 0) this.error(level, name ?? STAND_IN.bailOut, bailOut);
    level.next = undefined;
    level.bailOut = undefined;
  }

  checkTotals(level: Level, name: string): void {
    if (!level.failingTotals || level.failures > 0) return;
    this.error(level, name, `no result line shows the failure in '${level.failingTotals}'`);
  }

  /** A crash is the likeliest cause, so it is shown with the first case that it kept from reporting. */
  missing(level: Level, name: string, cause?: string): void {
    const reason = neverReported(this.crash?.text ?? cause);
    this.crash = undefined;
    this.add(level, { name, status: 'missing', reason }, level.next);
  }

  error(level: Level, name: string, reason: string): void {
    this.add(level, { name, status: 'error', reason });
  }

  /** Gives the text so far to `level` itself, so that the next case does not get it. */
  flushLog(level: Level): void {
    this.release();
    const log = this.log.take();
    if (log.length) this.writer?.add({ level, log });
  }

  /** Makes `level` the current suite of the events. */
  show(level: Level): void {
    this.release();
    this.writer?.add({ level });
  }

  release(): void {
    if (!this.held) return;
    this.writer?.add(this.held);
    this.held = undefined;
  }

  private missingFromPlan(level: Level, count: number, cause?: string): void {
    let left = count;
    for (const number of level.tally.unreported()) {
      if (left > 1 && this.listedMissing >= MAX_LISTED_MISSING) {
        this.missing(level, `${numberedName(number)} and ${left - 1} more`, cause);
        return;
      }
      this.listedMissing++;
      if (left === count && number > level.tally.last) {
        this.missing(level, this.runningName(level) ?? numberedName(number), cause);
      } else {
        // It never began, or later cases ran after it, so the text since the last result is not its own.
        this.add(
          level,
          { name: numberedName(number), status: 'missing', reason: neverReported(cause) },
          undefined,
          [],
        );
      }
      if (--left === 0) return;
    }
  }

  private runningName(level: Level): string | undefined {
    if (level.next?.name || !level.declaredSuite || level.marks > 0) return level.next?.name;
    const name = kunitCaseIn(this.log.peek());
    return name === level.header.name ? undefined : name;
  }

  private crashUnderPass(level: Level, name: string): void {
    const { text, kind } = this.crash as Crash;
    this.crash = undefined;
    if (kind === 'crash' && provokesReports(level, name)) return;
    this.error(level, crashName(name), text);
  }

  private add(level: Level, given: Result, header?: Header, log?: LogLine[]): void {
    let result = given;
    if (this.warnings.length > 0 && !log) {
      const warnings = this.warnings.splice(0);
      if (!provokesReports(level, given.name))
        result = withWarnings({ ...given, warnings }, this.strictness.strict);
    }
    const { status } = result;
    this.totals[status]++;
    level.cases++;
    if (isFailure(status)) level.failures++;
    if (status === 'missing') level.missing++;
    if (!this.writer) return;
    this.release();
    this.held = { level, result: completed(result, header, log ?? this.log.take()) };
  }
}

function completed(result: Result, header: Header | undefined, log: LogLine[]): Case {
  const told = result.status === 'fail' ? failureIn(log) : undefined;
  return {
    name: result.name,
    status: result.status,
    reason: result.reason || (told?.reason ?? ''),
    timedOut: result.timedOut || told?.timedOut,
    durationMs: result.durationMs ?? header?.durationMs,
    file: header?.file,
    attributes: header?.attributes,
    warnings: result.warnings,
    log,
  };
}
