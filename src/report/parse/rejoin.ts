// Mends a line that a kernel message landed in. The console then shows the line's head and the message,
// perhaps more messages, and the line's tail. A test that prints a dmesg line looks the same at first,
// so the line waits until the next one that is not the kernel's shows which it was.

import { splitAtStamp } from './prefixes';
import { bodyOf, classify, isStructure, type Line } from './syntax';

const MAX_WAITING_LINES = 1000;
const MAX_JOINS = 16;

export interface LineConsumer {
  /** `ended` is false for a line that may have been cut short. */
  take(line: Line, stamped: boolean, ended: boolean): void;
  /** Whether this is the result that its level waits for. `planned`: and a plan promises it. */
  awaits(line: Line): 'planned' | 'next' | undefined;
}

interface Split {
  whole: Line;
  stamped: boolean;
  head: Line;
  /** The message inside the line, then those after it. */
  messages: Line[];
  /** How often this line has been mended already. */
  joins: number;
}

const KEYWORDS = ['ok ', 'not ok ', 'KTAP version ', 'TAP version ', 'Bail out!'];

/** Without its head, the tail of a `not ok` that is glued to other text would be lost, or read as a pass. */
const MAY_HOLD_FAILURE = /not o|n(?:o(?:t ?)?)?$/;

function endsInKeyword(head: Line): boolean {
  const body = bodyOf(head);
  return body !== '' && KEYWORDS.some((keyword) => keyword.startsWith(body));
}

function mayBeTap(head: Line): boolean {
  return head.kind !== 'other' || endsInKeyword(head) || /^(?:1\.{0,2})?$/.test(bodyOf(head));
}

export class Rejoiner {
  private split?: Split;

  constructor(private readonly consumer: LineConsumer) {}

  take(line: Line, stamped: boolean, ended: boolean): void {
    const { split } = this;
    if (!split) this.begin(line, stamped, ended);
    else if (stamped && (!split.stamped || line.kind === 'other')) this.wait(split, line);
    else if (!stamped && this.continues(split.head, line)) {
      this.release(split.messages);
      this.begin(classify(split.head.text + line.text), split.stamped, ended, split.joins + 1);
    } else {
      this.keepWhole(split);
      this.begin(line, stamped, ended);
    }
  }

  /** Gives up on the tail. */
  end(): void {
    const { split } = this;
    if (!split) return;
    if (split.stamped) this.keepWhole(split);
    else this.keepParts(split);
  }

  private keepParts({ head, stamped, messages }: Split): void {
    this.consumer.take(head, stamped, false);
    this.release(messages);
  }

  private keepWhole(split: Split): void {
    // Two results on one line have only lost the line end between them.
    if (split.head.kind === 'result' && isStructure(split.messages[0])) {
      this.keepParts(split);
      return;
    }
    this.consumer.take(split.whole, split.stamped, true);
    this.release(split.messages.slice(1));
  }

  private begin(line: Line, stamped: boolean, ended: boolean, joins = 0): void {
    const parts = line.kind === 'quoted' ? undefined : splitAtStamp(line.text);
    if (!parts) {
      this.consumer.take(line, stamped, ended);
      return;
    }
    const head = classify(parts.head);
    const message = classify(parts.message);
    const split = { whole: line, stamped, head, messages: [message], joins };
    if (!mayBeTap(head) && !MAY_HOLD_FAILURE.test(parts.head)) this.consumer.take(message, true, ended);
    else if (joins === MAX_JOINS) this.keepParts(split);
    else this.split = split;
  }

  private wait(split: Split, message: Line): void {
    if (split.messages.push(message) > MAX_WAITING_LINES) this.end();
  }

  private release(messages: Line[]): void {
    this.split = undefined;
    for (const message of messages) this.consumer.take(message, true, true);
  }

  private continues(head: Line, next: Line): boolean {
    const standsAlone = isStructure(next) || next.marks > 0 || next.kind === 'bail-out';
    if (!standsAlone || endsInKeyword(head)) return true;
    if (/not ?$/.test(head.text) && /^ ?ok /.test(next.text)) return true;
    if (head.kind === 'result' || head.kind === 'plan') {
      return /^ ?# (?:SKIP|TODO|XFAIL|XPASS|TIMEOUT|ERROR|exit=)/.test(next.text);
    }
    if (bodyOf(head) !== '') return false;
    if (head.marks === 0 || head.text.endsWith('#')) return true;
    // `# ` and a message: a split right behind the mark, or a line of dmesg that a selftest printed.
    if (next.kind !== 'result') return next.kind !== 'diagnostic' && next.kind !== 'quoted' && !next.marks;
    if (/ok \d+ selftests: /.test(next.text)) return false;
    return this.consumer.awaits(classify(head.text + next.text)) === 'planned' || !this.consumer.awaits(next);
  }
}
