// Turns what a job printed and recorded into log events.

import { StringDecoder } from 'node:string_decoder';
import { FrameType } from '../../shared/addon';
import type { LogEvent } from '../../shared/events';
import { mismatchText } from '../../shared/mismatch-text';
import type { FailureRecord, JournalRecord } from '../../shared/protocol';
import { FaultTrail } from '../fault-trail';
import type { Sources } from '../sources';
import type { FrameListener, JobState } from './supervisor';

export type Log = (event: LogEvent) => void;

export const note = (text: string, test?: string): LogEvent => ({
  type: 'log',
  kind: 'note',
  text,
  test: test || undefined,
});

/** A note on what ktest cannot vouch for. In a case's log it becomes a warning on that case. */
export const warning = (text: string, test?: string): LogEvent => ({ ...note(text, test), isWarning: true });

export class JobLog {
  firstFailure?: LogEvent;
  skipReason?: string;
  /** The latest clone of `self`, for `teardownParent`. */
  snapshot?: Buffer;
  readonly #decoder = new StringDecoder('utf8');
  readonly #faults = new FaultTrail((event) => this.log(event));
  #partialLine = '';
  #rejection?: FailureRecord;

  /** `test` is the name that messages carry. */
  constructor(
    private readonly sources: Sources,
    private readonly log: Log,
    public test: string,
    private readonly expectedReports?: Set<string>,
  ) {}

  readonly listener: FrameListener = (type, payload) => {
    if (type === FrameType.Output) this.#print(this.#decoder.write(payload));
    else if (type === FrameType.Snapshot) this.snapshot = Buffer.from(payload);
    else this.#decode(payload);
  };

  /** Ends a line that the job left unfinished. */
  flush(): void {
    const text = this.#partialLine + this.#decoder.end();
    this.#partialLine = '';
    if (text) this.log({ type: 'log', kind: 'output', text });
  }

  /** Adds what only the supervisor knows. */
  close({ outputCut, leftovers, leftoverNames, rejections }: JobState): void {
    this.flush();
    if (rejections && this.#rejection) this.#take(this.#rejection);
    this.#faults.close(this.test);
    if (outputCut) this.log(note('Output was cut at 16 MiB', this.test));
    if (leftovers) {
      const processes = leftovers === 1 ? '1 process' : `${leftovers} processes`;
      this.log(warning(`Killed ${processes} left behind: ${leftoverNames}`, this.test));
    }
  }

  #print(text: string): void {
    const end = text.lastIndexOf('\n');
    if (end >= 0) {
      const lines = this.#partialLine + text.slice(0, end);
      this.#partialLine = '';
      this.log({ type: 'log', kind: 'output', text: lines.endsWith('\r') ? lines.slice(0, -1) : lines });
    }
    this.#partialLine += text.slice(end + 1);
  }

  #decode(payload: Buffer): void {
    this.flush();
    let record: JournalRecord;
    try {
      record = JSON.parse(payload.toString());
    } catch {
      this.log(note("A record is unreadable: the test has overwritten ktest's shared memory", this.test));
      return;
    }
    this.#take(record);
  }

  #take(record: JournalRecord): void {
    const { test } = this;
    if (record.type === 'log') {
      const location = record.site && this.sources.locate(record.site);
      this.log({ type: 'log', kind: 'message', text: record.text, location, test });
    } else if (record.type === 'skip') {
      this.skipReason ??= record.reason;
      this.log(note(`     SKIP      ${record.reason}`));
    } else if (record.type === 'note' || record.type === 'warning') {
      this.log((record.type === 'note' ? note : warning)(record.text, test));
    } else if (record.type === 'rejection') {
      this.#rejection = record.failure;
    } else if (record.type === 'fault') {
      this.#faults.take(record, test);
    } else if (record.type === 'expectedReports') {
      for (const key of record.keys) this.expectedReports?.add(key);
    } else {
      const failure = this.#describe(record);
      this.firstFailure ??= failure;
      this.log(failure);
    }
  }

  #describe(record: FailureRecord): LogEvent {
    const { site } = record;
    const quoted = site && this.sources.quote(site);
    return {
      type: 'log',
      kind: 'failure',
      text:
        record.type === 'check'
          ? mismatchText(record.mismatch, quoted?.args ?? [], record.message)
          : record.text,
      location: site && { ...this.sources.locate(site), source: quoted?.line },
      test: this.test,
      difference: record.type === 'check' ? record.mismatch.difference : undefined,
    };
  }
}
