// Keeps one line of progress below the lines that scroll by.

import type { Sink } from '../reporter';

const ERASE_LINE = '\r\x1b[K';
const TICK_MS = 100;

/** With wrapping off, a line too long for the terminal stays one line and can be erased. */
const unwrapped = (line: string) => `\x1b[?7l${line}\x1b[?7h`;

export class Screen {
  private shown = '';
  private drawnAt = Number.NEGATIVE_INFINITY;
  private timer?: NodeJS.Timeout;

  constructor(
    private sink: Sink,
    private progress: () => string,
  ) {
    if (!sink.isTerminal || process.env.TERM === 'dumb') return;
    this.timer = setInterval(this.tick, TICK_MS).unref();
    process.once('exit', this.erase);
  }

  print(text: string): void {
    this.sink.write(this.shown ? ERASE_LINE + text : text);
    this.shown = '';
    if (this.timer && performance.now() - this.drawnAt > TICK_MS / 4) this.draw();
  }

  /** Prints the last text, and shows no more progress. */
  finish(text: string): void {
    clearInterval(this.timer);
    this.timer = undefined;
    process.off('exit', this.erase);
    this.print(text);
  }

  private draw(): void {
    const line = this.progress();
    if (line !== this.shown) this.sink.write(`${ERASE_LINE}${unwrapped(line)}`);
    this.shown = line;
    this.drawnAt = performance.now();
  }

  // These two run outside any event. A terminal that has gone is reported by the next `print`.
  private tick = () => {
    try {
      this.draw();
    } catch {}
  };

  private erase = () => {
    try {
      if (this.shown) this.sink.write(ERASE_LINE);
      this.sink.flush?.();
    } catch {}
  };
}
