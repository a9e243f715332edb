// What a thread and its starter say to each other.

import type { MessagePort } from 'node:worker_threads';
import type { FunctionSource } from './function-source';

/** The words of their shared memory. The first is also a futex. */
export enum Word {
  State,
  Pid,
  Tid,
  Count,
}

export enum State {
  Starting,
  Running,
  Returned,
  /** It threw, asserted or skipped, and has recorded that. */
  Stopped,
}

export interface ThreadData {
  source: FunctionSource;
  args: unknown;
  words: Int32Array;
  /** For the function's result. */
  port: MessagePort;
}
