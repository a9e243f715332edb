// Follows the nesting of a log: opens a level where lines move in, and closes it on its parent's result.

import { isFailure } from '../../shared/events';
import { Level, UNKNOWN_COLUMN } from './level';
import { MAX_DEPTH, MAX_PLAN, UnreadableLog } from './limits';
import { numberedName, STAND_IN } from './stand-ins';
import { bodyOf, type Line, MARK_WIDTH, type Result, readResult, skipAllReason } from './syntax';
import { Tally } from './tally';
import { describeEnding, type Verdicts } from './verdicts';

const PROGRAM = /^selftests: /;

interface Abandonment {
  cause?: string;
  /** A deeper level already has a `missing` case for the same break. */
  told?: boolean;
  streamEnds?: boolean;
}

export class Tree {
  /** The innermost open level. */
  top?: Level;
  /** Whether the log held anything that starts a stream. */
  sawStream = false;
  stoppedAtHeader = false;
  private depth = 0;
  private tap14 = false;

  constructor(private readonly verdicts: Verdicts) {}

  /** Whether the outermost stream has more to come. */
  get isMidStream(): boolean {
    if (!this.top || this.top.parent) return !!this.top;
    const { isComplete, isFresh, version } = this.top.tally;
    return !isComplete && !(isFresh && !version && this.top.column === UNKNOWN_COLUMN);
  }

  /** The innermost open level, or a new outermost one, for a case that no TAP line tells of. */
  current(): Level {
    return this.top ?? this.push(UNKNOWN_COLUMN, 0);
  }

  /** The open level at `column`, if any. */
  find(column: number): Level | undefined {
    let level = this.top;
    while (level && level.column > column) level = level.parent;
    return level?.column === column ? level : undefined;
  }

  version(line: Line): void {
    let level = this.reach(line.column, line.marks);
    if (!level.tally.isFresh) level = this.restart(level);
    else if (level.parent && !level.marks) this.verdicts.flushLog(level.parent);
    level.tally.version = bodyOf(line).trim();
    if (!level.parent) this.tap14 = level.tally.version === 'TAP version 14';
  }

  plan(line: Line): void {
    const size = line.number as number;
    if (size > MAX_PLAN) throw new UnreadableLog(`the plan is larger than the limit of ${MAX_PLAN} cases`);
    let level = this.reach(line.column, line.marks);
    const { plan = size, planIsBorrowed, results } = level.tally;
    if (plan !== size && !(planIsBorrowed && results === size)) level = this.restart(level);
    level.tally.plan = size;
    level.tally.planTrails = level.tally.results > 0;
    if (size === 0) level.skipReason = skipAllReason(line);
  }

  bailOut(line: Line): void {
    const level = this.find(line.column) ?? this.reach(line.column, line.marks);
    // The cases that it cuts off may be deeper.
    const text = bodyOf(line).trim();
    for (let each = this.top; each && each !== level.parent; each = each.parent) each.bailOut ??= text;
  }

  result(line: Line): void {
    const child = this.top && this.top.column > line.column ? this.unwindToChildOf(line) : undefined;
    const result = readResult(line, this.tap14);
    if (child && !isLeaf(child, result)) {
      this.closeSuite(child, result, line);
      return;
    }
    if (child) {
      this.pop(child);
      inheritFromEmpty(result, child);
    }
    const level = this.count(this.reach(line.column, line.marks), line, !child);
    if (!level) return;
    const header = child?.header ?? level.next;
    level.next = undefined;
    // Old selftests put the name behind the directive.
    result.name ||= header?.name || result.reason || numberedName(level.tally.last);
    if (result.timedOut && PROGRAM.test(result.name)) {
      result.reason = describeEnding(result);
      result.status = 'error';
    }
    this.verdicts.leaf(level, result, header?.started || header?.name === result.name ? header : undefined);
    if (child && !isFailure(result.status)) this.checkEmpty(child, level, result.name);
  }

  /** The level at `column`. Deeper ones are given up, and it is opened if need be. */
  reach(column: number, marks: number): Level {
    while (this.top && this.top.column > column) {
      if (this.top.parent) this.abandon(this.top);
      else this.endStream();
    }
    if (this.top?.column === UNKNOWN_COLUMN) this.top.column = column;
    return this.top?.column === column ? this.top : this.push(column, marks);
  }

  /** Opens the level of a suite whose header stands among its subtests. */
  openSuite(column: number, marks: number): Level {
    if (!this.top) this.push(UNKNOWN_COLUMN, marks);
    this.verdicts.flushLog(this.top as Level);
    return this.push(column, marks);
  }

  /** Makes an outermost level the child of one whose lines are not in the log, or have yet to come. */
  demote(root: Level): void {
    root.parent = new Level(undefined, UNKNOWN_COLUMN, 0);
    this.deepen();
  }

  /** Opens the level for the output of a program that the kselftest runner starts. */
  openProgram(name: string, column: number, marks: number): void {
    this.reach(column, marks);
    this.openSuite(column + MARK_WIDTH, marks + 1).header = { name, started: true };
  }

  /** Ends the outermost stream, if one is open. `cause` says why its remaining cases never reported. */
  endStream(cause?: string): void {
    let told = false;
    while (this.top?.parent) told = this.abandon(this.top, { cause, told, streamEnds: true });
    const root = this.top;
    if (!root) return;
    const { verdicts } = this;
    const { tally } = root;
    verdicts.settle(root, cause);
    verdicts.checkTotals(root, STAND_IN.totals);
    this.accountForCrash(root);
    verdicts.accountForWarnings(root, STAND_IN.warning);
    if (root.cases === 0 && root.skipReason !== undefined) {
      verdicts.leaf(root, { name: 'all cases', status: 'skip', reason: root.skipReason });
    } else if (root.cases === 0 && tally.isFresh) {
      this.stoppedAtHeader = true;
      verdicts.missing(root, numberedName(1), 'no tests run: the stream ends before its plan');
    }
    verdicts.log.dropForeign();
    verdicts.flushLog(root);
    verdicts.show(root);
    this.top = undefined;
    this.depth = 0;
  }

  private accountForCrash(root: Level): void {
    const { crash } = this.verdicts;
    if (!crash) return;
    // Without a plan, nothing shows that the run was over.
    if (crash.kind === 'panic' && root.tally.plan === undefined) this.verdicts.missing(root, STAND_IN.crash);
    else if (crash.kind !== 'halt') this.verdicts.error(root, STAND_IN.crash, crash.text);
    this.verdicts.crash = undefined;
  }

  private push(column: number, marks: number): Level {
    const parent = this.top;
    const level = new Level(parent, column, marks);
    this.top = level;
    if (parent) {
      this.deepen();
      if (parent.next?.name) level.header = parent.next;
      parent.next = undefined;
    } else {
      // What came before the first stream is the boot, or a shell.
      this.verdicts.log.dropForeign();
      if (this.verdicts.crash) this.verdicts.flushLog(level);
      this.verdicts.crash = undefined;
      this.verdicts.forgetWarnings();
      this.sawStream = true;
    }
    return level;
  }

  private deepen(): void {
    if (++this.depth > MAX_DEPTH) {
      throw new UnreadableLog(`the nesting is deeper than the limit of ${MAX_DEPTH} levels`);
    }
  }

  private pop(level: Level): Level {
    const parent = level.parent as Level;
    level.close();
    this.top = parent;
    this.depth--;
    return parent;
  }

  /** Closes a level whose parent's result line never came. Returns whether a `missing` case tells of that. */
  private abandon(level: Level, { cause, told, streamEnds }: Abandonment = {}): boolean {
    const missingBefore = level.missing;
    const isTold = () => told || level.missing > missingBefore;
    const parent = level.parent as Level;
    const { name } = level.header;
    this.verdicts.settle(level, cause);
    this.verdicts.checkTotals(level, name ?? STAND_IN.totals);
    // A level with no name may be just a program's output. If a result is due over it, a plan will say so.
    const isDue = name !== undefined || (streamEnds && !parent.parent && parent.tally.plan === undefined);
    const number = parent.tally.last + 1;
    if (isDue && !isTold()) this.verdicts.missing(level, name ?? numberedName(number), cause);
    this.pop(level);
    if (isTold() && !parent.tally.isComplete) {
      parent.tally.add(number);
      parent.tally.numbered = true;
    }
    this.verdicts.show(parent);
    return isTold();
  }

  /** Closes the levels that a result skips over, and returns the one it is the parent of. */
  private unwindToChildOf({ column, marks }: Line): Level {
    let child = this.top as Level;
    for (; child.parent && child.parent.column > column; child = child.parent) this.abandon(child);
    if (!child.parent) {
      // The log is an excerpt that began inside this level, whose cases are out without a suite.
      child.closed = true;
      child.header.name = undefined;
      this.demote(child);
    }
    const parent = child.parent as Level;
    if (parent.column === UNKNOWN_COLUMN) parent.column = column;
    if (parent.column < column) {
      child.parent = new Level(parent, column, marks);
      this.deepen();
    }
    return child;
  }

  private closeSuite(child: Level, result: Result, line: Line): void {
    result.name ||= child.header.name ?? numberedName(line.number ?? (child.parent as Level).tally.last + 1);
    if (!child.closed) child.header.name ??= result.name;
    this.verdicts.parent(child, result);
    this.verdicts.flushLog(child);
    if (child.cases === 0) this.verdicts.show(child);
    const parent = this.pop(child);
    this.verdicts.show(parent);
    parent.next = undefined;
    this.count(parent, line, false);
  }

  /** A level with no results can still tell of a failure. */
  private checkEmpty(child: Level, level: Level, name: string): void {
    const complaint = child.bailOut ?? child.failingTotals;
    if (complaint) this.verdicts.error(level, name, complaint);
    else if (child.next?.started && child.next.name) this.verdicts.missing(level, child.next.name);
  }

  /** Counts a result, in a new stream if its number starts one. Returns its level, or nothing for a repeat. */
  private count(current: Level, line: Line, mayRepeat: boolean): Level | undefined {
    let level = current;
    const { tally } = level;
    const number = line.number ?? tally.last + 1;
    if (number <= tally.highest && tally.has(number)) {
      const repeats = mayRepeat && tally.repeats(number, line.text);
      if (repeats && !(tally.planTrails && tally.isComplete)) return undefined;
      if (number <= 1 && (tally.planTrails || tally.isComplete)) {
        level = this.restart(level, true);
        if (tally.planTrails) Object.assign(level.tally, { plan: tally.plan, planIsBorrowed: true });
      }
    }
    level.tally.add(number, line.text);
    level.tally.numbered ||= line.number !== undefined;
    return level;
  }

  /** Starts another stream at the column of `level`. One program may print several. */
  private restart(level: Level, inPlace = level.marks > 0 && !!level.parent): Level {
    if (inPlace) {
      const { next } = level;
      level.next = undefined;
      this.verdicts.settle(level);
      level.tally = new Tally();
      if (level.missing === 0) level.next = next;
      return level;
    }
    if (level.parent) this.abandon(level);
    else this.endStream();
    return this.push(level.column, level.marks);
  }
}

/** Whether the level under a result line was only output, and no subtests. */
function isLeaf(child: Level, result: Result): boolean {
  const { plan } = child.tally;
  if (child.cases > 0 || (plan ?? 0) > 0) return false;
  const emptySuite = !child.marks && (plan === 0 || child.declaredSuite) && child.skipReason === undefined;
  return !(emptySuite && result.status === 'pass');
}

function inheritFromEmpty(result: Result, { skipReason, bailOut }: Level): void {
  if (skipReason !== undefined && !isFailure(result.status)) {
    result.status = 'skip';
    result.reason ||= skipReason;
  } else if (bailOut && result.status === 'fail') {
    result.reason = result.reason ? `${bailOut} (${result.reason})` : bailOut;
  }
}
