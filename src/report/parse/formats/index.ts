// Reads the lines of formats other than TAP, and puts their cases wherever the TAP around them has got to.

import { isFailure } from '../../../shared/events';
import { Level } from '../level';
import { STAND_IN } from '../stand-ins';
import type { Result } from '../syntax';
import type { Tree } from '../tree';
import type { Verdicts } from '../verdicts';
import type { Results } from './format';
import { kirk } from './kirk';
import { ltp } from './ltp';
import { ptest } from './ptest';
import { testProgs } from './test-progs';

const FORMATS = [ptest, ltp, kirk, testProgs];
const CLUE = new RegExp(FORMATS.map(({ clue }) => clue.source).join('|'));

export class OtherFormats implements Results {
  readonly #readers = FORMATS.map((format) => format.reader(this));
  #suite?: Level;
  #hasShownFailure = false;

  /** The output of a `program` is always amid the TAP of whoever runs it. */
  constructor(
    private readonly tree: Tree,
    private readonly verdicts: Verdicts,
    private readonly isProgram: boolean,
  ) {}

  get isAmidTap(): boolean {
    return this.isProgram || this.tree.isMidStream;
  }

  get isInSuite(): boolean {
    return this.#suite !== undefined;
  }

  /** Returns false for mere text. */
  read(text: string): boolean {
    return CLUE.test(text) && this.#readers.some((read) => read(text));
  }

  add(result: Result): void {
    this.#hasShownFailure ||= isFailure(result.status);
    this.verdicts.leaf(this.#suite ?? this.tree.current(), result);
  }

  open(name?: string): void {
    this.abandon();
    const parent = this.tree.current();
    this.verdicts.flushLog(parent);
    this.#suite = new Level(parent, parent.column + 1, parent.marks);
    this.#suite.header.name = name;
  }

  close(result?: Result): void {
    const suite = this.#suite;
    if (!suite) return;
    suite.header.name ??= result?.name;
    if (result && suite.cases > 0) this.verdicts.parent(suite, result);
    this.#suite = undefined;
    suite.close();
    if (result && suite.cases === 0) this.add(result);
    this.verdicts.show(this.tree.current());
  }

  /** Ends a suite whose own end never came, if it lies deeper than `column`. */
  abandon(column = -Infinity): void {
    const suite = this.#suite;
    if (!suite || (suite.parent as Level).column <= column) return;
    this.verdicts.missing(suite, suite.header.name ?? STAND_IN.suite);
    this.close();
  }

  warn(text: string): void {
    this.tree.current();
    this.verdicts.noteWarning(text);
  }

  summary(text: string): void {
    if (this.#hasShownFailure) return;
    this.add({
      name: STAND_IN.totals,
      status: 'error',
      reason: `no result line shows the failure in '${text}'`,
    });
  }
}
