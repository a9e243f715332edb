// A guest's console: written to the log whole, and kept in part to explain the guest's end.

import { closeSync, openSync, writeFileSync } from 'node:fs';
import { kindOfReport } from '../shared/kernel-log/headlines';
import { systemErrorText } from '../shared/util/text-file';
import { UserError } from '../shared/util/user-error';
import { INIT_FAILURE } from './initramfs';

const MOST_LINES = 200;
/** How many lines lead up to a crash in an excerpt, or end one that has no crash. */
const CONTEXT_LINES = 25;
const LONGEST_LINE = 2000;

export class ConsoleLog {
  #fd?: number;

  /** Only a path that the user has `chosen` is worth failing for. */
  constructor(
    readonly path: string,
    chosen: boolean,
    private readonly warn: (text: string) => void,
  ) {
    try {
      this.#fd = openSync(path, 'w');
    } catch (error) {
      if (chosen) throw new UserError(`cannot write ${path}: ${systemErrorText(error)}`);
      this.#giveUp(error);
    }
  }

  get isKept(): boolean {
    return this.#fd !== undefined;
  }

  write(text: string): void {
    try {
      if (this.#fd !== undefined) writeFileSync(this.#fd, text);
    } catch (error) {
      this.#giveUp(error);
    }
  }

  close(): void {
    if (this.#fd !== undefined) closeSync(this.#fd);
    this.#fd = undefined;
  }

  #giveUp(error: unknown): void {
    this.close();
    this.warn(
      `cannot write ${this.path} (${systemErrorText(error)}), so the console is not kept: see --console-log`,
    );
  }
}

const withoutStamp = (line: string): string => line.replace(/^(?:\[[^\]]*\d[^\]]*\] ?){1,2}/, '');

/** What the console has said since `forget`. */
export class ConsoleTail {
  /** The kernel proper has spoken, not just the code that unpacks it. */
  hasBanner = false;
  /** The line with which the kernel or init gave up. */
  lastWords?: string;
  /** The headline of the first kernel report since the boot began. */
  firstReport?: string;
  #lines: string[] = [];
  #hasCrash = false;
  #unfinished = '';

  take(text: string): void {
    const lines = (this.#unfinished + text).split('\n');
    this.#unfinished = lines.pop()?.slice(0, LONGEST_LINE) ?? '';
    for (const line of lines) this.#takeLine(line.slice(0, LONGEST_LINE).trimEnd());
  }

  forget(): void {
    this.#lines = [];
    this.#hasCrash = false;
    this.lastWords = undefined;
  }

  excerpt(): string {
    return [...this.#lines, this.#unfinished].join('\n').trim();
  }

  #takeLine(line: string): void {
    const text = withoutStamp(line);
    this.hasBanner ||= text.includes('Linux version');
    const crash = kindOfReport(text);
    if (crash) this.firstReport ??= text.trim();
    const fromInit = text.split(INIT_FAILURE)[1];
    const isLast = fromInit !== undefined || crash === 'panic' || crash === 'halt';
    this.#hasCrash ||= crash !== undefined && crash !== 'warning';
    if (this.#lines.length < MOST_LINES || (isLast && !this.lastWords)) this.#lines.push(line);
    if (!this.#hasCrash && this.#lines.length > CONTEXT_LINES) this.#lines.shift();
    if (isLast) this.lastWords ??= fromInit ?? text;
  }
}
