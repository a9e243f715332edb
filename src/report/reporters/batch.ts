// Joins many small writes into one. A parsed log yields results far faster than a write for each could take them.

import type { Sink } from './reporter';

const BATCH_SIZE = 32 * 1024;

export class Batch implements Sink {
  /** Off for a run, where a line must be out before the case that may crash the kernel begins. */
  enabled = false;
  private pending = '';
  private scheduled = false;

  /** `onError` hears of a write that fails once the caller of `write` has returned. */
  constructor(
    private sink: Sink,
    private onError: (error: unknown) => void,
  ) {}

  get isTerminal(): boolean {
    return this.sink.isTerminal;
  }

  write(text: string): void {
    this.pending += text;
    if (!this.enabled || this.pending.length >= BATCH_SIZE) {
      this.flush();
    } else if (!this.scheduled) {
      this.scheduled = true;
      setImmediate(() => this.flushWhenIdle());
    }
  }

  flush(): void {
    const text = this.pending;
    this.pending = '';
    if (text) this.sink.write(text);
  }

  private flushWhenIdle(): void {
    this.scheduled = false;
    try {
      this.flush();
    } catch (error) {
      this.onError(error);
    }
  }
}
