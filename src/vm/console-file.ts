// Carries a guest's console through a file in memory. A socket would wake this process for every character, and
// holds only some 300 of them: when it is full for 10 ms, the kernel's serial driver drops what it was to send.

import { closeSync, readSync } from 'node:fs';
import { Readable } from 'node:stream';
import { native } from '../shared/addon';

const POLL_MS = 20;

export class ConsoleFile extends Readable {
  /** For QEMU to write to. */
  readonly fd = native.memoryFile();
  readonly #timer = setInterval(() => this.poll(), POLL_MS);
  readonly #buffer = Buffer.allocUnsafe(65536);
  #offset = 0;
  #isFinished = false;

  override _read(): void {}

  /** Hands on at once all that has been written. */
  poll(): void {
    while (!this.#isFinished) {
      const count = readSync(this.fd, this.#buffer, 0, this.#buffer.length, this.#offset);
      if (count === 0) return;
      this.#offset += count;
      this.push(Buffer.from(this.#buffer.subarray(0, count)));
    }
  }

  /** For when QEMU is gone. */
  finish(): void {
    if (this.#isFinished) return;
    this.poll();
    this.#isFinished = true;
    clearInterval(this.#timer);
    closeSync(this.fd);
    this.push(null);
  }
}
