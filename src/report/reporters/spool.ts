// Text that is kept for later: in memory while it is short, then in a file that has no name.

import { closeSync, mkdtempSync, openSync, readSync, rmSync, writeFileSync } from 'node:fs';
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
  private limit = MEMORY_LIMIT;
  private fd?: number;
  private blockSizes: number[] = [];

  write(text: string): void {
    this.length += text.length;
    this.recent += text;
    if (this.recent.length > this.limit) this.spill();
  }

  /** Hands over the text in order, and leaves the spool empty. */
  drain(write: (text: string) => void): void {
    if (this.fd !== undefined) {
      let position = 0;
      for (const size of this.blockSizes) {
        const block = Buffer.allocUnsafe(size);
        position += readSync(this.fd, block, 0, size, position);
        write(block.toString());
      }
      closeSync(this.fd);
    }
    if (this.recent) write(this.recent);
    this.fd = undefined;
    this.blockSizes = [];
    this.recent = '';
    this.length = 0;
  }

  private spill(): void {
    try {
      this.fd ??= openNamelessFile();
      const block = Buffer.from(this.recent);
      writeFileSync(this.fd, block);
      this.blockSizes.push(block.length);
      this.recent = '';
    } catch {
      // A board may have no room for temporary files, and memory serves too.
      this.limit = Number.POSITIVE_INFINITY;
    }
  }
}
