// A guest's console: written to the log whole, and kept in part to explain the guest's end.

import { closeSync, openSync, writeFileSync } from 'node:fs';
import { faultAfter } from '../shared/fault-text';
import { kindOfReport } from '../shared/kernel-log/headlines';
import type { Fault } from '../shared/probes';
import { systemErrorText } from '../shared/util/text-file';
import { UserError } from '../shared/util/user-error';
import { INIT_FAILURE } from './initramfs';

const MOST_LINES = 200;
/** How many lines lead up to a crash in an excerpt, or end one that has no crash. */
const CONTEXT_LINES = 25;
const LONGEST_LINE = 2000;

export class ConsoleLog {
  #fd?: number;
  /** Of the boots that are not over, the first writes at once and the others hold their text back. */
  readonly #boots: { held: string; isOver: boolean }[] = [];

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

  /** Keeps one boot's text together, though guests boot side by side. */
  addBoot(): { write(text: string): void; end(): void } {
    const boot = { held: '', isOver: false };
    this.#boots.push(boot);
    const flush = () => {
      for (let [first] = this.#boots; first; [first] = this.#boots) {
        this.#write(first.held);
        first.held = '';
        if (!first.isOver) return;
        this.#boots.shift();
      }
    };
    return {
      write(text) {
        boot.held += text;
        flush();
      },
      end() {
        boot.isOver = true;
        flush();
      },
    };
  }

  #write(text: string): void {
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
  /** Of KUnit, since the boot began. */
  readonly failedSuites = new Set<string>();
  #hasKtap = false;
  /** What `injectFaults` was injecting. */
  fault?: Fault;
  #lines: string[] = [];
  #hasCrash = false;
  #unfinished = '';
  /** Gets each line without its time stamp. */
  onLine?: (text: string) => void;

  take(text: string): void {
    const lines = (this.#unfinished + text).split('\n');
    this.#unfinished = lines.pop()?.slice(0, LONGEST_LINE) ?? '';
    for (const line of lines) this.#takeLine(line.slice(0, LONGEST_LINE).trimEnd());
  }

  forget(): void {
    this.#lines = [];
    this.#hasCrash = false;
    this.lastWords = this.fault = undefined;
  }

  excerpt(): string {
    return [...this.#lines, this.#unfinished].join('\n').trim();
  }

  #takeLine(line: string): void {
    const text = withoutStamp(line);
    this.onLine?.(text);
    this.#hasKtap ||= text === 'KTAP version 1';
    const suite = this.#hasKtap && /^not ok \d+ (.+)/.exec(text)?.[1];
    if (suite && this.failedSuites.size < MOST_LINES) this.failedSuites.add(suite);
    this.hasBanner ||= text.includes('Linux version');
    this.fault = faultAfter(text, this.fault);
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
