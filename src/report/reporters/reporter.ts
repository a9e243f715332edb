// What a reporter is: a function from events to text.

import type { ResultEvent } from '../../shared/events';

/** Each is the module of its name, which exports `create`. */
export const REPORTER_NAMES = [
  'tap',
  'ktap',
  'pretty',
  'failures',
  'json',
  'junit',
  'kernelci',
  'html',
  'lava',
  'ptest',
  'github',
];

/** Where a reporter's text goes: standard output or a file. */
export interface Sink {
  write(text: string): void;
  /** Passes on what `write` may have held back for a moment. */
  flush?(): void;
  /** Whether a person is watching, so that colour and redrawing are welcome. */
  isTerminal: boolean;
}

/** Each reporter's module exports one of these as `create`. */
export type ReporterFactory = (sink: Sink) => (event: ResultEvent) => void;
