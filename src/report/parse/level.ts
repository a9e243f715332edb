// One level of nesting: the outermost stream, or the subtests of a case.

import type { Attributes } from '../../shared/metadata';
import { Tally } from './tally';

/** What a log says of a case before its result. */
export interface Header {
  name?: string;
  /** Set where the log says that the case began to run. */
  started?: boolean;
  file?: string;
  durationMs?: number;
  attributes?: Attributes;
}

/** The column of an outermost level that has shown no line of its own yet. */
export const UNKNOWN_COLUMN = -1;

export class Level {
  /** Of the case that these are the subtests of. */
  header: Header = {};
  /** The header stood among the subtests, as in KTAP, so the case is a suite even if it turns out empty. */
  declaredSuite = false;
  /** No name is still to come. */
  closed = false;
  tally = new Tally();
  /** The case that reports next. */
  next?: Header;
  /** The reason in `1..0 # SKIP`. */
  skipReason?: string;
  /** A failure here has had its text in front of it, as the kernel's frameworks print it. */
  explainsFirst = false;
  bailOut?: string;
  /** A line of totals that counts failures. */
  failingTotals?: string;

  /** These count the cases at any depth below. A level adds its own to its parent's when it closes. */
  cases = 0;
  failures = 0;
  missing = 0;

  constructor(
    public parent: Level | undefined,
    public column: number,
    /** The `# ` marks in front of its lines. */
    readonly marks: number,
  ) {}

  close(): void {
    const parent = this.parent as Level;
    parent.cases += this.cases;
    parent.failures += this.failures;
    parent.missing += this.missing;
    this.closed = true;
  }

  /** The levels from the outermost to this one. */
  path(): Level[] {
    const path: Level[] = [];
    for (let level: Level | undefined = this; level; level = level.parent) path.push(level);
    return path.reverse();
  }
}
