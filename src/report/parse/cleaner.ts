// Takes the prefixes off each line, with what earlier lines have shown about them, and classifies the rest.

import { type BareLine, brokenPrefixOf, learnPrefix, withoutPrefixes, withoutRunnerStamps } from './prefixes';
import type { LineConsumer } from './rejoin';
import { classify } from './syntax';

const NO_BREAK_SPACE = '\u00a0';

/** Mail archives and web pages turn spaces into no-break ones. They stay where they hide no structure. */
function withPlainSpaces(text: string): string {
  const plain = text.replaceAll(NO_BREAK_SPACE, ' ');
  const [before, after] = [text, plain].map((each) => classify(withoutPrefixes(each).text));
  const hidesNothing =
    before.kind === after.kind && before.column === after.column && before.number === after.number;
  return hidesNothing && (after.kind === 'result' || after.kind === 'quoted') ? text : plain;
}

export class Cleaner {
  private learnedPrefix?: RegExp;
  private brokenPrefix?: string;

  constructor(
    private readonly consumer: Pick<LineConsumer, 'take'>,
    private readonly isBetweenStreams: () => boolean,
  ) {}

  take(given: string, ended: boolean): void {
    const { text, stamped } = this.bare(given.includes(NO_BREAK_SPACE) ? withPlainSpaces(given) : given);
    let line = classify(withoutRunnerStamps(text));
    if (line.kind === 'other') {
      this.brokenPrefix ??= brokenPrefixOf(text);
      const learned = this.isBetweenStreams() && text.includes('TAP version') && learnPrefix(text);
      if (learned) {
        this.learnedPrefix = learned.pattern;
        line = classify(learned.rest);
      }
    }
    this.consumer.take(line, stamped, ended);
  }

  private bare(given: string): BareLine {
    let bare = withoutPrefixes(given);
    if (this.brokenPrefix && !bare.stamped) {
      const mended = withoutPrefixes(this.brokenPrefix + given);
      this.brokenPrefix = undefined;
      if (mended.stamped) bare = mended;
    }
    if (!this.learnedPrefix?.test(bare.text)) return bare;
    const inner = withoutPrefixes(bare.text.replace(this.learnedPrefix, ''));
    return { text: inner.text, stamped: bare.stamped || inner.stamped };
  }
}
