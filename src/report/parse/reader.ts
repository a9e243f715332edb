// Sends each clean line where it belongs: to the tree of results, or to the log of the case to come.

import { kindOfReport } from '../../shared/kernel-log/headlines';
import type { LogLine } from './case-log';
import { OtherFormats } from './formats/index';
import { GluedResults } from './glued';
import { Headers } from './headers';
import type { Level } from './level';
import type { LineConsumer } from './rejoin';
import { bodyOf, classify, type Line, saysOk } from './syntax';
import type { Tree } from './tree';
import type { Verdicts } from './verdicts';
import { YamlBlock } from './yaml-block';

export interface Listeners {
  /** Gets each line of the result stream, without prefixes and noise. */
  onStreamLine?: (text: string) => void;
  /** Gets the release in each `Linux version` line. */
  onKernel?: (release: string) => void;
  /** Gets the first line of a crash that came before any stream, and so counts against no case. */
  onEarlyCrash?: (text: string) => void;
}

const LONGEST_EXPLANATION = 10_000;

/** A diagnostic without the marks of its level and its own. */
function diagnosticText({ text, start }: Line, levelMarks: number): string {
  let at = 0;
  for (let marks = 0; marks <= levelMarks; marks++) {
    const mark = text.indexOf('#', at);
    if (mark < 0 || mark >= start) break;
    at = mark + (text[mark + 1] === ' ' ? 2 : 1);
  }
  return at ? text.slice(at) : text.slice(start);
}

export class Reader implements LineConsumer {
  private readonly headers: Headers;
  private readonly glued: GluedResults;
  readonly formats: OtherFormats;
  private lastResult?: Line;
  /** Whether a diagnostic has come since the last result or plan. */
  private hasText = false;
  private yaml?: YamlBlock;
  private onlyTapSoFar = true;
  private streamIsStamped = false;
  /** A KUnit stream that the kernel prints while a selftest runs, and the marks that nest it there. */
  private guest?: { marks: string; level?: Level };
  private inStream = false;
  private inKunitFailure = false;

  constructor(
    private readonly tree: Tree,
    private readonly verdicts: Verdicts,
    private readonly keepsLogs: boolean,
    private readonly listeners: Listeners,
    isProgram: boolean,
  ) {
    this.headers = new Headers(tree, verdicts);
    this.glued = new GluedResults(tree, verdicts);
    this.formats = new OtherFormats(tree, verdicts, isProgram);
  }

  end(): void {
    this.glued.before();
    this.formats.abandon();
  }

  awaits(line: Line): 'planned' | 'next' | undefined {
    const tally = line.kind === 'result' ? this.tree.find(line.column)?.tally : undefined;
    if (!tally || line.number !== tally.last + 1 || tally.isComplete) return undefined;
    return tally.plan === undefined ? 'next' : 'planned';
  }

  take(given: Line, stamped: boolean, ended: boolean): void {
    if (given.start === given.text.length && !given.marks) return;
    if (this.readYaml(given, stamped)) return;
    const line = stamped && given.kind !== 'other' ? this.nestedIfGuest(given) : given;
    if (line.kind === 'other' || !this.readTap(line, ended && !stamped)) {
      this.foreign(line, stamped);
      return;
    }
    if (line.kind !== 'diagnostic' && line.kind !== 'quoted') {
      if (!this.tree.top?.parent) this.streamIsStamped = stamped;
      if (this.guest) this.guest.level ??= this.tree.top;
    }
    if (this.listeners.onStreamLine) this.echo(line);
  }

  /** Returns false for a line that only looks like TAP. A kernel message or a cut line is not `trusted`. */
  private readTap(line: Line, trusted: boolean): boolean {
    const { tree } = this;
    switch (line.kind) {
      case 'result':
        if (line.number === undefined && !this.isUnnumberedResult(line, trusted)) {
          return line.marks > 0 && this.diagnostic(line);
        }
        this.result(line);
        // KTAP has no YAML to wait for.
        if (tree.top?.tally.version?.[0] === 'K') this.verdicts.release();
        return true;
      case 'plan':
        this.hasText = false;
        tree.plan(line);
        return true;
      case 'version':
        this.glued.before();
        tree.version(line);
        return true;
      case 'bail-out':
        tree.bailOut(line);
        return true;
      case 'quoted':
        if (this.keepsLogs) this.log(line.text.slice(line.start + 2), 'quoted');
        return true;
      default:
        return this.headers.read(line) || this.diagnostic(line);
    }
  }

  private result(line: Line): void {
    const { verdicts } = this;
    this.glued.before(line);
    this.formats.abandon(line.column);
    this.tree.result(line);
    this.lastResult = line;
    const { held } = verdicts;
    if (held?.result.status === 'fail' && held.level === this.tree.top) {
      held.level.explainsFirst ||= this.hasText;
      held.takesText = !held.level.explainsFirst;
    }
    this.hasText = false;
    if (line.number !== undefined) this.glued.search(line);
  }

  /** bats and tc-testing explain a failure after its line. Unlike the kernel's frameworks, they print no version. */
  private explains(line: LogLine): boolean {
    const { held } = this.verdicts;
    if (!held?.takesText) return false;
    const { level, result } = held;
    const isOwn = line.origin !== 'crash' && result.log.length < LONGEST_EXPLANATION;
    if (
      !isOwn ||
      level !== this.tree.top ||
      (level.tally.version && !/^(?:\t| {2}|\(in test file )/.test(line.text))
    ) {
      this.verdicts.release();
      return false;
    }
    result.reason ||= line.text.trim();
    result.log.push(line);
    return true;
  }

  /** TAP lets a result go without a number, but prose that starts with `ok` must not fill a plan. */
  private isUnnumberedResult(line: Line, trusted: boolean): boolean {
    const tally = this.tree.find(line.column)?.tally;
    if (line.marks > 0 && (tally?.plan === undefined || tally.isComplete)) return false;
    if (!saysOk(line)) return true;
    if (!trusted || tally?.isComplete || tally?.version?.startsWith('K')) return false;
    const body = bodyOf(line).trimEnd();
    if (body.startsWith('ok - ')) return true;
    if (!tally) return this.onlyTapSoFar;
    return !tally.numbered || (this.onlyTapSoFar && !line.marks && /^ok(?: #|$)/.test(body));
  }

  private diagnostic(line: Line): true {
    if (line.start === line.text.length || this.formats.read(bodyOf(line))) return true;
    this.hasText ||= !this.verdicts.held?.takesText;
    if (this.keepsLogs) this.log(diagnosticText(line, this.tree.top?.marks ?? 0), 'diagnostic');
    this.glued.search(line);
    return true;
  }

  private foreign(line: Line, stamped: boolean): void {
    const { text } = line;
    this.onlyTapSoFar = false;
    if (!stamped && this.formats.read(bodyOf(line))) {
      this.listeners.onStreamLine?.(text);
      return;
    }
    const report = kindOfReport(text);
    const crash = report !== 'warning' && report;
    if (report === 'warning') this.verdicts.noteWarning(text.trim());
    else if (crash) {
      if (!this.tree.top && !this.verdicts.crash) this.listeners.onEarlyCrash?.(text.trim());
      this.verdicts.noteCrash(text.trim(), crash);
    } else if (text.startsWith('Linux version ')) {
      const release = /^Linux version (\d\S*)/.exec(text)?.[1];
      if (release) this.listeners.onKernel?.(release);
    }
    const counts = !!crash && crash !== 'halt';
    if (this.keepsLogs && stamped) this.verdicts.log.add({ text, origin: counts ? 'crash' : 'foreign' });
    else if (this.keepsLogs) this.log(text, counts ? 'crash' : 'foreign');
    this.glued.search(line);
    if (!this.listeners.onStreamLine) return;
    // KUnit prints the values of a failed check with no mark.
    const isDetail = this.inKunitFailure && line.column >= 4;
    if (isDetail || (counts && this.tree.top)) this.listeners.onStreamLine(text);
    this.inStream &&= this.tree.isMidStream;
  }

  private log(text: string, origin: LogLine['origin']): void {
    const line = { text, origin };
    if (!this.explains(line)) this.verdicts.log.add(line);
  }

  private readYaml(line: Line, stamped: boolean): boolean {
    if (this.yaml?.endsBefore(line)) this.yaml = undefined;
    if (this.yaml) {
      if (!this.yaml.holds(line)) return false;
      this.yaml.read(line, this.verdicts.held?.result);
    } else {
      if (stamped && line.kind === 'other' && !this.streamIsStamped) return false;
      this.yaml = this.lastResult && YamlBlock.openedBy(line, this.lastResult);
      this.lastResult = undefined;
      if (!this.yaml) {
        if (!this.verdicts.held?.takesText) this.verdicts.release();
        return false;
      }
    }
    this.listeners.onStreamLine?.(line.text);
    return true;
  }

  private nestedIfGuest(line: Line): Line {
    const { top } = this.tree;
    if (this.guest?.level?.closed) this.guest = undefined;
    const opensKtap = line.kind === 'version' && line.column === 0 && line.text[0] === 'K';
    if (
      opensKtap &&
      !this.guest &&
      !this.streamIsStamped &&
      top &&
      (top.parent || top.tally.outstanding() > 0)
    ) {
      this.guest = { marks: '# '.repeat(top.marks + 1) };
    }
    return this.guest ? classify(this.guest.marks + line.text) : line;
  }

  private echo(line: Line): void {
    const isText = line.kind === 'diagnostic' || line.kind === 'quoted';
    this.inStream ||= !isText || this.tree.isMidStream;
    this.inKunitFailure = isText && /(?:EXPECTATION|ASSERTION) FAILED/.test(bodyOf(line));
    if (this.inStream) this.listeners.onStreamLine?.(line.text);
  }
}
