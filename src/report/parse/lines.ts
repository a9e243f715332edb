// Cuts text into lines, and drops what only a terminal would read: colour codes and other control characters.

import { MAX_LINE_LENGTH, UnreadableLog } from './limits';

// biome-ignore lint/suspicious/noControlCharactersInRegex: these are the characters to find
const UNWANTED = /[\x00-\x08\x0b-\x1f\x7f-\x9f\ufeff]/g;
/** Colour and cursor codes, window titles, and the short escapes such as a reset. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: these are the characters to find
const ESCAPE = /\x1b(?:\[[0-?]*[ -/]*[@-~]|\][^\x07\x1b]*(?:\x07|\x1b\\)|[()][0-~]|[78=>DEMc])/g;
/** Serial consoles end lines with `\r\n`, `\r\r\n`, `\n\r` or `\r` alone. */
const LINE_END = /\r+\n?\r*|\n\r+/g;

const isClean = (text: string) => text.search(UNWANTED) < 0;

export class LineSplitter {
  /** The line being read, counted from 1. */
  number = 1;
  private partial = '';
  private partialIsClean = true;
  private afterReturn = false;

  /** `ended` is false for a last line with no line end, which may have been cut short. */
  constructor(private readonly onLine: (line: string, ended: boolean) => void) {}

  write(chunk: string): void {
    const text = chunk.includes('\r') || this.afterReturn ? this.withPlainLineEnds(chunk) : chunk;
    const clean = isClean(text);
    this.partialIsClean &&= clean;
    let start = 0;
    for (let end = text.indexOf('\n'); end >= 0; end = text.indexOf('\n', start)) {
      this.deliver(this.partial + text.slice(start, end), true);
      this.partial = '';
      this.partialIsClean = clean;
      start = end + 1;
    }
    this.partial += text.slice(start);
    this.checkLength(this.partial);
  }

  end(): void {
    if (this.partial) this.deliver(this.partial, false);
  }

  /** A line end may straddle two chunks. */
  private withPlainLineEnds(chunk: string): string {
    const atLineStart = this.partial === '';
    let text = atLineStart ? chunk.replace(/^\r+/, '') : chunk;
    if (text === '') return '';
    if (this.afterReturn) text = text.replace(/^\n\r*/, '');
    let last = text.length - 1;
    while (text[last] === '\r') last--;
    this.afterReturn = last < text.length - 1 && text[last] !== '\n';
    return text.replace(LINE_END, '\n');
  }

  private deliver(line: string, ended: boolean): void {
    this.checkLength(line);
    const clean = this.partialIsClean || isClean(line);
    this.onLine(clean ? line : line.replace(ESCAPE, '').replace(UNWANTED, ''), ended);
    this.number++;
  }

  private checkLength(line: string): void {
    if (line.length > MAX_LINE_LENGTH) {
      throw new UnreadableLog(`the line is longer than the limit of ${MAX_LINE_LENGTH} characters`);
    }
  }
}
