// `--coverage` on the host: takes what the cases reached from a run's events, and writes it out when the run is over.

import { accessSync, constants, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import type { ResultEvent } from '../../shared/events';
import { replaceFile } from '../../shared/util/files';
import { systemErrorText } from '../../shared/util/text-file';
import { UserError } from '../../shared/util/user-error';
import type { KernelSymbols } from '../symbols/kernel-symbols';
import { type Changes, changesSince } from './changes';
import { diffReport } from './diff';
import { Gathering } from './gather';
import { byLine, countReached, type LineCoverage, lcovText } from './lines';
import { RECORDS_FILE, recordsOf, recordsText } from './records';

const LCOV_FILE = 'lcov.info';
const MOST_FILES_SHOWN = 10;

function summary(files: LineCoverage, cases: number, lcovPath: string): string[] {
  const rows = Array.from(files, ([path, file]) => ({
    path,
    reached: countReached(file),
    all: file.lines.size,
  }));
  const sum = (key: 'reached' | 'all') => rows.reduce((total, row) => total + row[key], 0);
  const touched = rows.filter(({ reached }) => reached > 0).sort((a, b) => b.reached - a.reached);
  return [
    `coverage: ${cases} ${cases === 1 ? 'case' : 'cases'} reached ${sum('reached')} of ${sum('all')} lines, in ${touched.length} files (${lcovPath})`,
    ...touched.slice(0, MOST_FILES_SHOWN).map(({ path, reached, all }) => {
      const share = `${Math.floor((reached / all) * 100)}%`;
      return `${String(reached).padStart(7)} of ${String(all).padEnd(5)} ${share.padStart(4)}  ${path}`;
    }),
  ];
}

export class Coverage {
  readonly #gathering: Gathering;
  readonly #changes?: Changes;

  /** Whatever would keep it from finishing is an error now, before any case has run. */
  constructor(
    private readonly symbols: KernelSymbols,
    private readonly folder: string,
    private readonly revision: string | undefined,
  ) {
    if (revision !== undefined) {
      symbols.vmlinux.tool('objdump');
      this.#changes = changesSince(symbols.tree, revision);
    }
    this.#gathering = new Gathering(symbols);
    try {
      this.#inFolder(() => {
        mkdirSync(folder, { recursive: true });
        accessSync(folder, constants.W_OK);
      });
    } catch (error) {
      this.abandon();
      throw error;
    }
  }

  take(event: ResultEvent): void {
    if (event.type === 'log' && event.isCoverage) this.#gathering.add(JSON.parse(event.text));
    else if (event.type === 'case-end') this.#gathering.endCase(event);
  }

  /** Writes the files, and returns what to tell the user. */
  async finish(): Promise<string[]> {
    const { symbols, folder, revision = '' } = this;
    const { cases, uncollected, strays } = this.#gathering;
    const parts = await this.#gathering.finish();
    const files = byLine(parts, (file) => symbols.relative(file));
    this.#inFolder(() => {
      replaceFile(join(folder, LCOV_FILE), lcovText(files, symbols.tree));
      replaceFile(join(folder, RECORDS_FILE), recordsText(recordsOf(files, cases, symbols.tree)));
    });
    const gaps = [
      uncollected > 0 &&
        `threads and processes that were not followed: ${uncollected} (see their cases' logs)`,
      strays.size > 0 && `addresses in code without debug information, such as a module's: ${strays.size}`,
    ];
    return [
      ...summary(files, cases.length, join(folder, LCOV_FILE)),
      ...gaps.filter((gap) => gap !== false),
      ...(this.#changes ? await diffReport(revision, this.#changes, parts, symbols) : []),
    ];
  }

  abandon(): void {
    this.#gathering.abandon();
  }

  #inFolder(write: () => void): void {
    try {
      write();
    } catch (error) {
      throw new UserError(`cannot write coverage to ${this.folder}: ${systemErrorText(error)}`);
    }
  }
}
