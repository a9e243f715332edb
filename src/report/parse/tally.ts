// One stream's plan, and which of its numbers have reported. Numbers that come in order cost no memory.

import { MAX_PLAN } from './limits';

/** More result lines than fit in the stdio buffer that a fork repeats. */
const REMEMBERED = 512;
const WORD = 30;

export class Tally {
  version?: string;
  plan?: number;
  /** The plan came after results, so it may as well open the next stream. */
  planTrails = false;
  /** The plan is one that trailed the stream before, and may have been that stream's alone. */
  planIsBorrowed = false;
  results = 0;
  numbered = false;
  last = 0;
  highest = 0;
  private lowest = 1;
  private distinct = 0;
  /** Every number from 1 up to this one has reported. */
  private through = 0;
  private others?: Map<number, number>;
  private readonly recent: string[] = [];

  get isFresh(): boolean {
    return this.plan === undefined && this.results === 0;
  }

  /** Whether as many numbers have reported as were planned. */
  get isComplete(): boolean {
    return this.plan !== undefined && this.distinct >= this.plan;
  }

  /** Whether a number lies beyond the plan. */
  get overruns(): boolean {
    return this.plan !== undefined && this.highest > this.lastPlanned();
  }

  has(number: number): boolean {
    if (number >= 1 && number <= this.through) return true;
    return ((this.others?.get(Math.floor(number / WORD)) ?? 0) & (1 << (number % WORD))) !== 0;
  }

  /** Whether this very line has already reported. */
  repeats(number: number, text: string): boolean {
    return number <= this.highest && this.recent[number % REMEMBERED] === text;
  }

  add(number: number, text = ''): void {
    this.results++;
    this.last = number;
    this.planTrails = false;
    if (number > this.highest) this.highest = number;
    if (number > MAX_PLAN) return;
    this.recent[number % REMEMBERED] = text;
    if (this.has(number)) return;
    this.distinct++;
    if (number === 0) this.lowest = 0;
    if (number === this.through + 1) {
      this.through = number;
      return;
    }
    const word = Math.floor(number / WORD);
    this.others ??= new Map();
    this.others.set(word, (this.others.get(word) ?? 0) | (1 << (number % WORD)));
  }

  /** How many planned numbers have not reported. */
  outstanding(): number {
    if (this.plan === undefined) return 0;
    const end = this.lastPlanned();
    if (this.highest <= end) return this.plan - this.distinct;
    let inPlan = Math.min(this.through, end);
    for (const [word, bits] of this.others ?? []) {
      for (let bit = 0; bit < WORD; bit++) if (bits & (1 << bit) && word * WORD + bit <= end) inPlan++;
    }
    return this.plan - inPlan;
  }

  /** The planned numbers that have not reported, starting with the one that was due next. */
  *unreported(): Generator<number> {
    const end = this.lastPlanned();
    for (let number = this.last + 1; number <= end; number++) if (!this.has(number)) yield number;
    for (let number = this.through + 1; number <= Math.min(this.last, end); number++) {
      if (!this.has(number)) yield number;
    }
  }

  /** A few programs count from 0. */
  private lastPlanned(): number {
    return (this.plan ?? 0) - 1 + this.lowest;
  }
}
