// Names the cases and emits them inside their suites. Some logs name a suite only on its result line,
// after its cases; those cases wait here until then.

import type { CaseId, CaseResult, Emit } from '../../shared/events';
import { WHOLE_SUITE } from '../../shared/tap-text';
import { type LogLine, logEvent } from './case-log';
import type { Header, Level } from './level';
import type { Result } from './syntax';

export interface Case extends Result, Pick<Header, 'file' | 'attributes'> {
  log: LogLine[];
}

interface Item {
  level: Level;
  log?: LogLine[];
  result?: Case;
}

interface Suite extends Pick<Header, 'attributes'> {
  /** A level, or the name of a file in a flat stream. */
  key: Level | string;
  name: string;
  fullName: string;
  file: string;
  /** What stands in front of its cases' names. */
  prefix: string;
}

const SCRIPT = /\.[cm]?[jt]sx?$/;
const FILE_AND_NAME = /^(.+?\.[cm]?[jt]sx?):(\S.*)$/s;

const isUnnamed = (level: Level) => level.header.name === undefined && !level.closed && !!level.parent;

/** Whether a level is one of the subtests that `--reporter ktap` writes for each file. */
function isFile({ parent, column, header: { name = '' } }: Level): boolean {
  if (!parent || parent.parent || column !== parent.column + 2) return false;
  return SCRIPT.test(name) || (name.includes('/') && !name.includes(' '));
}

export class EventWriter {
  private waiting: Item[] = [];
  /** The outermost level whose name the waiting items need. */
  private blocker?: Level;
  private level?: Level;
  private suites: Suite[] = [];

  /** `qualify`: name cases `file:name` even in a stream of one file. */
  constructor(
    private readonly emit: Emit,
    private readonly qualify: boolean,
  ) {}

  /** With neither `log` nor `result`, it only opens and closes suites so that `level` is the current one. */
  add(item: Item): void {
    if (!this.blocker && item.level !== this.level) this.blocker = item.level.path().find(isUnnamed);
    if (!this.blocker) {
      this.write(item);
      return;
    }
    this.waiting.push(item);
    if (isUnnamed(this.blocker)) return;
    const { waiting } = this;
    this.waiting = [];
    this.blocker = undefined;
    for (const each of waiting) this.add(each);
  }

  private write({ level, log, result }: Item): void {
    const flat = !level.parent;
    const file = result && flat ? fileInName(result) : undefined;
    if (file) this.enter([file.file], level);
    else if (level !== this.level || (flat && !log)) this.enter(level.path().filter(isSuite), level);

    if (!result) {
      for (const line of log ?? []) this.emit(logEvent(line));
      return;
    }
    const id = file ?? this.identify(result, level);
    const inherited = this.suites.at(-1)?.attributes ?? outermost(level).header.attributes;
    if (inherited || result.attributes) id.attributes = { ...inherited, ...result.attributes };
    this.emit({ type: 'case-start', ...id });
    for (const line of result.log) this.emit(logEvent(line));
    this.emit({ type: 'case-end', ...id, ...verdictOf(result) });
  }

  private identify({ name, file }: Case, level: Level): CaseId {
    const suite = this.suites.at(-1);
    if (!suite) return { name, file: file ?? level.header.file ?? '', fullName: name };
    const isWhole = name === suite.name || name === WHOLE_SUITE;
    const id = isWhole
      ? { name: suite.name, fullName: suite.fullName }
      : { name, fullName: suite.prefix + name };
    return { ...id, file: file ?? suite.file };
  }

  private enter(keys: (Level | string)[], level: Level): void {
    const { suites } = this;
    let shared = 0;
    while (shared < suites.length && suites[shared].key === keys[shared]) shared++;
    for (const { name } of suites.splice(shared).reverse()) this.emit({ type: 'suite-end', name });
    for (const key of keys.slice(shared)) {
      const suite = this.describe(key, suites.at(-1), outermost(level));
      suites.push(suite);
      this.emit({ type: 'suite-start', name: suite.name });
    }
    this.level = level;
  }

  private describe(key: Level | string, outer: Suite | undefined, root: Level): Suite {
    if (typeof key === 'string') return { key, name: key, fullName: key, file: key, prefix: `${key}:` };
    const { name = '', file, attributes } = key.header;
    if (isFile(key)) {
      const alone = root.tally.plan === 1 && !this.qualify;
      return { key, name, fullName: name, file: name, prefix: alone ? '' : `${name}:` };
    }
    const fullName = (outer?.prefix ?? '') + name;
    const inherited = (outer ?? root.header).attributes;
    return {
      key,
      name,
      fullName,
      file: file ?? (outer ?? root.header).file ?? '',
      prefix: fullName + (fullName.includes(' ') ? ': ' : '.'),
      attributes: attributes ? { ...inherited, ...attributes } : inherited,
    };
  }
}

const isSuite = (level: Level) => !!level.parent && level.header.name !== undefined;
const outermost = (level: Level) => (level.parent ? level.path()[0] : level);

/** A flat stream of several files has `file:name`, and the path alone for a file that did not load. */
function fileInName({ name, status }: Case): CaseId | undefined {
  const match = FILE_AND_NAME.exec(name);
  if (match) return { name: match[2], file: match[1], fullName: name };
  const wholeFile = (status === 'error' || status === 'skip') && SCRIPT.test(name) && !name.includes(': ');
  return wholeFile ? { name, file: name, fullName: name } : undefined;
}

function verdictOf({ status, reason, durationMs, timedOut, warnings }: Case): Omit<CaseResult, keyof CaseId> {
  const verdict: Omit<CaseResult, keyof CaseId> = { status, reason };
  if (durationMs !== undefined) verdict.durationMs = durationMs;
  if (timedOut && status === 'fail') verdict.timedOut = true;
  if (warnings) verdict.warnings = warnings;
  return verdict;
}
