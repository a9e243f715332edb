// The kernel's taint flags. They can be read where its log cannot.

import { closeSync, openSync, readSync } from 'node:fs';
import { kindOfReport } from './headlines';
import type { KernelReport } from './reports';

/** By bit, with the letter that an Oops prints. */
const FLAGS = [
  'P (proprietary module)',
  'F (forced module load)',
  'S (CPU out of specification)',
  'R (forced module unload)',
  'M (machine check)',
  'B (bad page)',
  'U (requested by user space)',
  'D (oops)',
  'A (ACPI table overridden)',
  'W (warning)',
  'C (staging driver)',
  'I (firmware workaround)',
  'O (out-of-tree module)',
  'E (unsigned module)',
  'L (soft lockup)',
  'K (live patch)',
  'X (auxiliary)',
  'T (randomized structs)',
  'N (in-kernel test)',
];

export const isTaint = ({ key }: KernelReport): boolean => key.startsWith('taint');

const keyOf = (letter: string): string => `taint ${FLAGS.findIndex((flag) => flag[0] === letter)}`;

/** The keys of the taints that a report with this headline may set. */
export function taintsOf(headline: string): string[] {
  if (kindOfReport(headline) === 'crash') return [...'BDWL'].map(keyOf);
  return headline.startsWith('WARNING') ? [keyOf('W')] : [];
}

export class TaintWatch {
  readonly #fd?: number;
  readonly #buffer = Buffer.allocUnsafe(32);
  #known = 0;

  constructor() {
    try {
      this.#fd = openSync('/proc/sys/kernel/tainted', 'r');
      this.newTaints();
    } catch {
      // No /proc: the log alone is watched.
    }
  }

  newTaints(): KernelReport[] {
    if (this.#fd === undefined) return [];
    const flags = Number(this.#buffer.toString('latin1', 0, readSync(this.#fd, this.#buffer, 0, 32, 0)));
    const added = flags & ~this.#known;
    if (added === 0) return [];
    this.#known |= flags;
    const bits = Array.from({ length: 31 }, (_, bit) => bit).filter((bit) => added & (1 << bit));
    return bits.map((bit) => ({ key: `taint ${bit}`, lines: [`New taint: ${FLAGS[bit] ?? `bit ${bit}`}`] }));
  }

  close(): void {
    if (this.#fd !== undefined) closeSync(this.#fd);
  }
}
