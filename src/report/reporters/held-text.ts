// Writes text in which some parts, such as a plan, are known only after what follows them.

import { Spool } from './spool';

interface Gap {
  offset: number;
  text: string;
}

/** Text goes straight through while no gap is open, and is held otherwise. */
export class HeldText {
  private held = new Spool();
  private gaps: Gap[] = [];
  private open = 0;

  constructor(private sink: { write(text: string): void }) {}

  write(text: string): void {
    (this.open ? this.held : this.sink).write(text);
  }

  /** Leaves a gap here, and returns the function that fills it. */
  gap(): (text: string) => void {
    const gap = { offset: this.held.length, text: '' };
    this.gaps.push(gap);
    this.open++;
    return (text) => {
      gap.text = text;
      if (--this.open === 0) this.release();
    };
  }

  private release(): void {
    const gaps = this.gaps;
    this.gaps = [];
    let next = 0;
    let start = 0;
    this.held.drain((block) => {
      let text = '';
      let done = 0;
      for (; next < gaps.length && gaps[next].offset <= start + block.length; next++) {
        text += block.slice(done, gaps[next].offset - start) + gaps[next].text;
        done = gaps[next].offset - start;
      }
      this.sink.write(text + block.slice(done));
      start += block.length;
    });
    for (const gap of gaps.slice(next)) this.sink.write(gap.text);
  }
}
