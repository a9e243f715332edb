// Reads the diagnostics that are more than text: those that announce a case, describe it, or sum up a level.

import type { Header, Level } from './level';
import { MAX_ATTRIBUTES } from './limits';
import { bodyOf, type Line, unescapeField } from './syntax';
import type { Tree } from './tree';
import type { Verdicts } from './verdicts';

const SUBTEST = /^Subtest(?::(.*))?$/s;
const PROGRAM = /^selftests: \S+: \S+\s*$/;
const METADATA = /^#:(\w+):(.*)$/s;
const HARNESS_RUN = /^RUN {11}(.*) \.\.\.$/s;
const HARNESS_VERDICT = /^(?:OK|FAIL) {2}/;
const HARNESS_SUMMARY =
  /^(?:Starting \d+ tests from \d+ test cases\.$|(?:PASSED|FAILED): \d+ \/ \d+ tests passed\.$|\d+ skipped test\(s\) detected\.)/;
const TOTALS = /^Totals: pass:\d+ /;
const KUNIT_SPEED = /^(\w+)\.speed: (\w+)$/;
const KUNIT_SUITE_ATTRIBUTE = /^(module|speed|is_init): (\S+)$/;
const UNITS_MS: Record<string, number> = { ns: 1e-6, us: 1e-3, ms: 1, s: 1000 };

function describe(header: Header, key: string, value: string): void {
  const duration = key === 'ktap_duration' && /^(\d+(?:\.\d+)?) ?([num]?s)?$/.exec(value);
  if (duration) header.durationMs = Number(duration[1]) * UNITS_MS[duration[2] ?? 's'];
  else if (key === 'ktap_test_file') header.file = value;
  else {
    header.attributes ??= {};
    if (Object.keys(header.attributes).length < MAX_ATTRIBUTES)
      header.attributes[key.replace(/^ktap_/, '')] = value;
  }
}

const isKtap = (level: Level) => level.tally.version?.startsWith('K') === true;

export class Headers {
  /** What the next line of KTAP 2 metadata is about. */
  private subject?: Header;

  constructor(
    private readonly tree: Tree,
    private readonly verdicts: Verdicts,
  ) {}

  /** Returns false for a diagnostic that belongs in a case's log. */
  read(line: Line): boolean {
    const body = bodyOf(line);
    switch (body[0]) {
      case '#':
        return this.metadata(line, body);
      case 'R':
        return this.harnessRun(line, body);
      case 'O':
      case 'F':
        if (HARNESS_VERDICT.test(body) && this.tree.top?.next?.started) return true;
        return HARNESS_SUMMARY.test(body);
      case 'S':
        return this.subtest(line, body) || HARNESS_SUMMARY.test(body);
      case 'T':
        return this.totals(body);
      default:
        if (body[0] <= 'P') return HARNESS_SUMMARY.test(body);
        return this.program(line, body) || this.kunitAttribute(line, body);
    }
  }

  private subtest(line: Line, body: string): boolean {
    const match = SUBTEST.exec(body);
    if (!match) return false;
    const name = unescapeField(match[1] ?? '');
    if (name) this.announce({ name, started: true }, line.markColumn, line.marks - 1);
    return true;
  }

  /** KTAP puts a suite's header among its subtests, and TAP 14 puts it before them, one level out. */
  private announce(header: Header, column: number, marks: number): void {
    const { tree } = this;
    const outer = tree.top;
    let level: Level;
    if (outer ? column > outer.column && !outer.next?.started : column > 0) {
      level = tree.openSuite(column, marks);
    } else level = tree.reach(column, marks);

    const isOwn = level.header.name === undefined && level.tally.isFresh && !level.next;
    if (isOwn && !level.parent && column > 0 && isKtap(level)) tree.demote(level);
    if (isOwn && level.parent) {
      level.header = header;
      level.declaredSuite = true;
    } else {
      this.verdicts.flushLog(level);
      level.next = header;
    }
  }

  private program(line: Line, body: string): boolean {
    if (!PROGRAM.test(body)) return false;
    const { top } = this.tree;
    // Deeper in, or while a program runs, it is that program's output.
    if (top && top.column !== line.markColumn) return false;
    this.tree.openProgram(body.trimEnd(), line.markColumn, line.marks - 1);
    return true;
  }

  private harnessRun(line: Line, body: string): boolean {
    const match = HARNESS_RUN.exec(body);
    if (!match) return false;
    const level = this.tree.reach(line.markColumn, line.marks - 1);
    this.verdicts.flushLog(level);
    level.next = { name: unescapeField(match[1]), started: true };
    return true;
  }

  private totals(body: string): boolean {
    const { top } = this.tree;
    if (!top || !TOTALS.test(body)) return false;
    if (/ (?:fail|error):[1-9]/.test(body)) top.failingTotals = body;
    return true;
  }

  private kunitAttribute(line: Line, body: string): boolean {
    const { top } = this.tree;
    if (!top?.declaredSuite || top.column !== line.markColumn) return false;
    const ofSuite = top.tally.isFresh && KUNIT_SUITE_ATTRIBUTE.exec(body);
    if (ofSuite) describe(top.header, ofSuite[1], ofSuite[2]);
    const ofCase = body.includes('.speed: ') && KUNIT_SPEED.exec(body);
    if (ofCase) {
      top.next = { name: ofCase[1] };
      describe(top.next, 'speed', ofCase[2]);
    }
    return !!(ofSuite || ofCase);
  }

  private metadata(line: Line, body: string): boolean {
    const match = METADATA.exec(body);
    const { top } = this.tree;
    if (!match || !top) return false;
    const value = match[2].trim();
    if (match[1] === 'ktap_test') this.subject = this.headerFor(value, top, line.column);
    else if (this.subject) describe(this.subject, match[1], value);
    return true;
  }

  private headerFor(name: string, top: Level, column: number): Header {
    if (top.header.name === name && (top.tally.isFresh || top.tally.isComplete || column < top.column)) {
      return top.header;
    }
    if (column === top.column && top.tally.isFresh && top.header.name === undefined) {
      top.header.name = name;
      top.declaredSuite = !!top.parent;
      return top.header;
    }
    if (column !== top.column) return {};
    if (top.next?.name !== name) top.next = { name };
    return top.next;
  }
}
