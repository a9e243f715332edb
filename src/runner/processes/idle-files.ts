// The file processes that nobody waits for: those kept from the first load until their cases are due, which spares
// them a second, and those on their way out. None of them can run a test's code.

import type { FileProcess } from './file-process';
import { type Allowance, allowance } from './resources';

/** What a file process and its supervisor take beyond the file's own memory, page tables included. */
const BYTES_EACH = 1.4e6;

export class IdleFiles {
  readonly #open = new Set<FileProcess>();
  #left?: Allowance;

  get #allowance(): Allowance {
    this.#left ??= allowance();
    return this.#left;
  }

  get forksAhead(): boolean {
    return this.#allowance.forksAhead;
  }

  get hasRoom(): boolean {
    return this.#allowance.files >= 1 && this.#allowance.bytes >= BYTES_EACH;
  }

  /** False if it does not fit. */
  keep(fileProcess: FileProcess): boolean {
    const bytes = BYTES_EACH + (fileProcess.bytesAtRest ?? Infinity);
    if (!this.hasRoom || bytes > this.#allowance.bytes) return false;
    this.#allowance.files--;
    this.#allowance.bytes -= bytes;
    this.#open.add(fileProcess);
    return true;
  }

  /** Waits only for a file process whose end could show something. */
  async close(fileProcess: FileProcess): ReturnType<FileProcess['close']> {
    if (fileProcess.bytesAtRest === undefined) return fileProcess.close();
    this.#open.add(fileProcess);
    fileProcess.close().then(() => this.#open.delete(fileProcess));
  }

  closeAll(): Promise<unknown> {
    return Promise.all([...this.#open].map((fileProcess) => fileProcess.close()));
  }
}
