// The part of a case's log that is worth a screen: its start, its end, and each failure with what led to it.

import type { LogEvent } from '../../../shared/events';

/** Lines kept at the start, and before each failure and the end. */
const CONTEXT = 100;
const MOST_FAILURES = 50;

/** An event, or the number of lines left out at that point. */
export type ExcerptItem = LogEvent | number;

export class Excerpt {
  private kept: ExcerptItem[] = [];
  private recent: LogEvent[] = [];
  private leftOut = 0;
  private failures = 0;

  add(event: LogEvent): void {
    if (event.kind === 'failure' && ++this.failures <= MOST_FAILURES) {
      this.keepRecent();
      this.kept.push(event);
    } else if (event.kind === 'output' && event.text.includes('\n')) {
      for (const text of event.text.split('\n')) this.addLine({ ...event, text });
    } else {
      this.addLine(event);
    }
  }

  items(): ExcerptItem[] {
    this.keepRecent();
    return this.kept;
  }

  private addLine(event: LogEvent): void {
    if (this.kept.length < CONTEXT) this.kept.push(event);
    else if (this.recent.push(event) >= 2 * CONTEXT) this.trimRecent();
  }

  private trimRecent(): void {
    for (const { text } of this.recent.splice(0, this.recent.length - CONTEXT)) {
      this.leftOut++;
      for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) this.leftOut++;
    }
  }

  private keepRecent(): void {
    this.trimRecent();
    if (this.leftOut) this.kept.push(this.leftOut);
    this.kept.push(...this.recent);
    this.recent = [];
    this.leftOut = 0;
  }
}
