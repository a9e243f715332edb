// Text that is kept for later: in memory while it is short, then in a file that has no name.

import { closeSync, mkdtempSync, openSync, readSync, rmSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const MEMORY_LIMIT = 1 << 20;

function openNamelessFile(): number {
  const folder = mkdtempSync(join(tmpdir(), 'ktest-'));
  try {
    return openSync(join(folder, 'spool'), 'wx+', 0o600);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export class Spool {
  /** The length of all the text, in UTF-16 code units. */
  length = 0;
  private recent = '';
  private fd: number | undefined = undefined;
  private end = 0;
  /** Each is its text, or its place in the file. */
  private blocks: (string | [position: number, size: number])[] = [];

  write(text: string): void {
    this.length += text.length;
    this.recent += text;
    if (this.recent.length > MEMORY_LIMIT) this.endBlock();
  }

  /** Adds text that `block` gives back by its number. */
  writeBlock(text: string): void {
    this.length += text.length;
    this.recent = text;
    this.endBlock();
  }

  block(number: number): string {
    const block = this.blocks[number];
    if (typeof block === 'string') return block;
    const bytes = Buffer.allocUnsafe(block[1]);
    readSync(this.fd as number, bytes, 0, bytes.length, block[0]);
    return bytes.toString();
  }

  /** Hands over the text in order, and leaves the spool empty. */
  drain(write: (text: string) => void): void {
    for (const number of this.blocks.keys()) write(this.block(number));
    if (this.recent) write(this.recent);
    if (this.fd !== undefined) closeSync(this.fd);
    Object.assign(this, new Spool());
  }

  private endBlock(): void {
    this.blocks.push((this.length > MEMORY_LIMIT && this.spill()) || this.recent);
    this.recent = '';
  }

  private spill(): [number, number] | undefined {
    try {
      this.fd ??= openNamelessFile();
      const bytes = Buffer.from(this.recent);
      if (writeSync(this.fd, bytes, 0, bytes.length, this.end) < bytes.length) return;
      this.end += bytes.length;
      return [this.end - bytes.length, bytes.length];
    } catch {
      // A board may have no room for temporary files, and memory serves too.
    }
  }
}
