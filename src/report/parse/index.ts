// The parser of one log: bytes or text in, result events out. It touches no file and prints nothing.

import type { Emit, Totals } from '../../shared/events';
import { Cleaner } from './cleaner';
import { Decoder } from './decode';
import { EventWriter } from './event-writer';
import { LavaLog } from './formats/lava';
import { Level } from './level';
import { UnreadableLog } from './limits';
import { LineSplitter } from './lines';
import { type Listeners, Reader } from './reader';
import { Rejoiner } from './rejoin';
import { STAND_IN } from './stand-ins';
import { Tree } from './tree';
import type { Strictness } from './verdicts';
import { Verdicts } from './verdicts';

export interface ParserOptions extends Listeners, Strictness {
  /** Gets suites, cases and logs, and no `run-start` or `run-end`. Without it, only totals are kept. */
  emit?: Emit;
  /** Names cases `file:name` even in a stream of one file. */
  qualify?: boolean;
  /** The log is one program's output, whose `PASS:` and `FAIL:` lines are its own prose. */
  isProgram?: boolean;
}

export interface ParsedLog {
  /** The log holds a failure if `countFailures(totals)` is above 0. All are 0 for a log with no results. */
  totals: Totals;
  /** Whether there was any stream of results, even with no cases. */
  sawStream: boolean;
  /** Whether a stream ended before its plan and first result. That counts as a `missing` case. */
  stoppedAtHeader: boolean;
  /** Why the log was not read to its end. It also counts as an `error`. */
  unreadable?: string;
}

/** Call `write` for each chunk as it comes, then `end` once. No input makes it throw. */
export class LogParser {
  private readonly decoder = new Decoder();
  private readonly lava = new LavaLog();
  private readonly unwrapped = new LineSplitter((text, ended) => this.cleaner.take(text, ended));
  private readonly lines = new LineSplitter((text, ended) => {
    const inner = this.lava.unwrap(text);
    if (inner === undefined) this.cleaner.take(text, ended);
    else if (inner) this.unwrapped.write(`${inner}\n`);
  });
  private readonly reader: Reader;
  private readonly verdicts: Verdicts;
  private readonly tree: Tree;
  private readonly rejoiner: Rejoiner;
  private readonly cleaner: Cleaner;
  private unreadable?: string;

  constructor({ emit, qualify = false, isProgram = false, ...listeners }: ParserOptions = {}) {
    this.verdicts = new Verdicts(emit && new EventWriter(emit, qualify), listeners);
    this.tree = new Tree(this.verdicts);
    this.reader = new Reader(this.tree, this.verdicts, !!emit, listeners, isProgram);
    this.rejoiner = new Rejoiner(this.reader);
    this.cleaner = new Cleaner(this.rejoiner, () => !this.tree.isMidStream);
  }

  /** Returns false once the log has passed a limit, after which input is ignored. */
  write(chunk: Uint8Array | string): boolean {
    return this.guarded(() =>
      this.lines.write(typeof chunk === 'string' ? chunk : this.decoder.write(chunk)),
    );
  }

  /** A TAP result waits for the next line, which may open its YAML. Call this when input pauses. */
  flush(): void {
    this.verdicts.release();
  }

  /** `broken` says why the input stopped before its end, if it did. */
  end(broken?: string): ParsedLog {
    this.guarded(() => {
      this.lines.write(this.decoder.end());
      this.lines.end();
      this.rejoiner.end();
    });
    const { tree, verdicts } = this;
    const unreadable = this.unreadable ?? broken;
    this.reader.end();
    tree.endStream(unreadable);
    const { jobFailure: reason } = this.lava;
    const ofLava = this.lava.newsAfter(verdicts.totals);
    if (reason) ofLava.push({ name: STAND_IN.job, status: 'error', reason });
    for (const result of ofLava) this.reader.formats.add(result);
    tree.endStream();
    if (unreadable) {
      const outside = new Level(undefined, 0, 0);
      verdicts.error(outside, STAND_IN.unreadable, unreadable);
      verdicts.show(outside);
    }
    return {
      totals: verdicts.totals,
      sawStream: tree.sawStream,
      stoppedAtHeader: tree.stoppedAtHeader,
      unreadable,
    };
  }

  private guarded(read: () => void): boolean {
    if (this.unreadable) return false;
    try {
      read();
    } catch (error) {
      if (!(error instanceof UnreadableLog)) throw error;
      this.unreadable = `line ${this.lines.number}: ${error.message}`;
    }
    return !this.unreadable;
  }
}
