// What a thread and its starter say to each other.

import type { MessagePort } from 'node:worker_threads';
import type { Place, Program } from './function-source';
import type { Image } from './image';

/** The words of their shared memory. */
export enum Word {
  /** 64 bytes for `markOnExit`. */
  ExitMark,
  State = 16,
  Pid,
  Tid,
  /** A futex that the starter changes when it has given an order, or the last one. */
  Orders,
  /** A futex that the thread changes with `State` and `Returned`. */
  Progress,
  /** How many functions have returned. */
  Returned,
  IsClosed,
  IsDetached,
  /** The token of the own work that starting or ending the thread is. */
  OwnWork,
  Count,
}

export enum State {
  Starting,
  Running,
  /** Its last function has returned. */
  Finished,
  /** It threw, asserted or skipped, and has recorded that. */
  Stopped,
}

/** A function to call. What the thread has been told before is left out. */
export interface Order {
  id: number;
  place?: Place;
  program?: Program;
  args: unknown;
}

export interface ThreadData {
  /** Its name sets it apart from the data of a test's own workers. */
  ktestImage: Image;
  /** Where the first thread sends the image's `codeCaches`. */
  cachePort?: MessagePort;
  program: Program;
  /** The file to load before the thread counts as started. */
  file?: string;
  words: Int32Array;
  /** Orders come through it, and results go back. */
  port: MessagePort;
}
