// The results of one run. Only their statuses stay in memory, since a log may hold millions.

import { Spool } from '../../report/reporters/spool';
import type { CaseResult, Status } from '../../shared/events';
import { emptyTotals } from '../../shared/events';

export type StoredResult = Pick<CaseResult, 'name' | 'file' | 'fullName' | 'status' | 'reason'>;

type Row = [name: string, file: string, fullName: string, reason: string];

const STATUSES = Object.keys(emptyTotals()) as Status[];
const ROWS_IN_BLOCK = 256;

export class StoredRun {
  length = 0;
  readonly totals = emptyTotals();
  #statuses = new Uint8Array(ROWS_IN_BLOCK);
  readonly #blocks = new Spool();
  #last: Row[] = [];
  #cached = { number: -1, rows: [] as Row[] };

  add({ name, file, fullName, status, reason }: StoredResult): void {
    if (this.length === this.#statuses.length)
      this.#statuses = Buffer.concat([this.#statuses], 2 * this.length);
    this.#statuses[this.length++] = STATUSES.indexOf(status);
    this.totals[status]++;
    if (this.#last.push([name, file, fullName, reason]) < ROWS_IN_BLOCK) return;
    this.#blocks.writeBlock(JSON.stringify(this.#last));
    this.#last = [];
  }

  statusAt(index: number): Status {
    return STATUSES[this.#statuses[index]];
  }

  /** Quick for neighbours. */
  at(index: number): StoredResult {
    const number = Math.floor(index / ROWS_IN_BLOCK);
    if (number !== this.#cached.number) {
      const isLast = index >= this.length - this.#last.length;
      this.#cached = { number, rows: isLast ? this.#last : JSON.parse(this.#blocks.block(number)) };
    }
    const [name, file, fullName, reason] = this.#cached.rows[index % ROWS_IN_BLOCK];
    return { name, file, fullName, status: this.statusAt(index), reason };
  }

  *[Symbol.iterator](): Iterator<StoredResult> {
    for (let index = 0; index < this.length; index++) yield this.at(index);
  }
}
