// Finds results that do not start their line: those glued to output that lacked a newline, or behind a prefix of no
// known form. Prose can look like one, so a pass counts only once the stream shows that it was due.

import { isFailure } from '../../shared/events';
import type { Level } from './level';
import { STAND_IN } from './stand-ins';
import { classify, type Line, readResult, saysOk } from './syntax';
import type { Tree } from './tree';
import type { Verdicts } from './verdicts';

const FAILURE = /not ok(?: \d+(?= |$)| - )/g;
/** Not the end of `took`. */
const PASS = /(?<!o|not )ok \d+(?= |$)/g;
/** What the harness logs ends its line. */
const HARNESS_LOG = /^[\s#]*[^\s:]+:\d+:[^:]*:/;

function placeOf(pattern: RegExp, { text, start, number }: Line): number | undefined {
  // A result line's own start is no news.
  pattern.lastIndex = number === undefined ? start : start + 5;
  return pattern.exec(text)?.index;
}

export class GluedResults {
  #doubtful?: { line: Line; level: Level; isAfterSpace: boolean };

  constructor(
    private readonly tree: Tree,
    private readonly verdicts: Verdicts,
  ) {}

  /** For a line that is text, or a result of its own that has been counted. */
  search(line: Line): void {
    const { text } = line;
    const isInName = line.number !== undefined;
    if (!text.includes('ok ', isInName ? line.start + 5 : 0)) return;
    if (line.marks > 0 && HARNESS_LOG.test(text)) return;
    const at = placeOf(FAILURE, line) ?? placeOf(PASS, line);
    if (at === undefined) return;
    const found = classify(text.slice(at));
    const { name, status } = readResult(found, false);
    const level = this.#levelFor(found, name, line);
    if (!level) {
      if (!isInName && isFailure(status))
        this.verdicts.error(
          this.tree.current(),
          STAND_IN.unplaced,
          `this looks like a failed result: ${text.trim()}`,
        );
      return;
    }
    const placed = { ...found, column: level.column, marks: level.marks };
    this.before(placed);
    const isAnnounced = name !== '' && (level.next?.name === name || this.#isOver(level, name));
    if (!isInName && (isAnnounced || !saysOk(found))) this.tree.result(placed);
    else this.#doubtful = { line: placed, level, isAfterSpace: saysOk(found) && /\s/.test(text[at - 1]) };
  }

  /** Settles a doubt, by the result line that comes `next` or at the end. */
  before(next?: Line): void {
    const doubtful = this.#doubtful;
    if (!doubtful || (next && next.column > doubtful.line.column)) return;
    this.#doubtful = undefined;
    const { line, level, isAfterSpace } = doubtful;
    const number = line.number as number;
    const { plan, last } = level.tally;
    if (this.tree.top !== level || last !== number - 1) return;
    const isLastOfLevel = !isAfterSpace && (plan === undefined ? !saysOk(line) : plan === number);
    if (next?.column === line.column ? next.number === number + 1 : isLastOfLevel) this.tree.result(line);
  }

  /** Whether the open suite of this name lies right under `level`. */
  #isOver(level: Level, name: string): boolean {
    return this.tree.top?.path().some((each) => each.parent === level && each.header.name === name) ?? false;
  }

  /** The level that waits for this number: the one over the suite that it names, or else as deep as its line. */
  #levelFor({ number }: Line, name: string, line: Line): Level | undefined {
    const nextOf = (level: Level) => level.tally.last + 1;
    const isDue = (level: Level) =>
      !level.tally.isComplete &&
      level.column >= 0 &&
      (number === nextOf(level) || (this.#doubtful?.level === level && number === nextOf(level) + 1));
    const due = (this.tree.top?.path() ?? []).filter(isDue);
    return (
      due.find((level) => this.#isOver(level, name)) ?? due.findLast(({ marks }) => marks === line.marks)
    );
  }
}
