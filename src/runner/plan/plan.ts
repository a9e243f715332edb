// Chooses which of the discovered cases run, and in what order.

import { resolve } from 'node:path';
import { UserError } from '../../shared/util/user-error';
import type { Warn } from '../session';
import { refuseAlikeNames } from './alike-names';
import { repeatCases, type Shard, shuffleCases, takeShard } from './arrange';
import { attributeFilter } from './attribute-filter';
import type { PlannedCase, PlannedFile } from './discover';
import { asOneCase } from './discover';
import { misspelling, type NameFilter, nameFilter } from './name-filter';
import { skipList } from './skip-file';

export interface PlanOptions {
  /** All the flags in their order, of which those of one letter choose by name. */
  given?: { flag: string; value?: string }[];
  filters?: string[];
  /** Report what `filters` leave out as skipped. */
  filterAction?: 'skip';
  skipFiles?: string[];
  /** For `--failed`: the names to keep by their file's path, where '' keeps the whole file. */
  failures?: Record<string, string[]>;
  shard?: Shard;
  repeat?: number;
  shuffleSeed?: number;
}

export interface Plan {
  /** Each with at least one case. */
  files: PlannedFile[];
  /** For the top of the log. */
  notes: string[];
}

const skipped = (planned: PlannedCase, reason: string): PlannedCase => ({
  ...planned,
  obstacle: { status: 'skip', reason, requested: true },
});

function select(discovered: PlannedFile[], options: PlanOptions, warn?: Warn): PlannedFile[] {
  const { filters = [], skipFiles = [], failures } = options;
  const nameFilters = (options.given ?? []).filter(({ flag }) => flag.length === 1) as NameFilter[];
  const all = discovered.flatMap(({ cases }) => cases);
  const runnable = all.filter(({ obstacle }) => !obstacle);
  // A file that did not load may hold the very case that was asked for, and fails the run anyway.
  const mustMatch = runnable.length > 0 && !all.some(({ obstacle }) => obstacle?.status === 'error');
  const attributesOf = ({ id }: PlannedCase) => id.attributes ?? {};
  const passesFilters = nameFilter(nameFilters, runnable);
  const hasFailed = ({ id }: PlannedCase) =>
    !failures || failures[resolve(id.file)]?.some((name) => !name || name === id.name);
  const isNamed = (planned: PlannedCase) => hasFailed(planned) && passesFilters(planned);
  const satisfies = attributeFilter(runnable.length ? filters : [], runnable.map(attributesOf));
  const { reasons, warnings } = skipList(skipFiles, all);
  for (const text of warnings) warn?.(text);

  if (mustMatch && !runnable.some((each) => isNamed(each) && satisfies(attributesOf(each)))) {
    const given = [
      ...(failures ? ['--failed'] : []),
      ...nameFilters.map(({ flag, value }) => `-${flag} ${value}`),
      ...filters.map((each) => `--filter '${each}'`),
    ];
    throw new UserError(`no case matches ${given.join(' ')}${misspelling(nameFilters, runnable)}`);
  }
  const choose = (planned: PlannedCase): PlannedCase[] => {
    if (planned.obstacle) return [planned];
    if (!isNamed(planned)) return [];
    if (!satisfies(attributesOf(planned)))
      return options.filterAction ? [skipped(planned, 'filtered out')] : [];
    const reason = reasons.get(planned);
    return [reason ? skipped(planned, reason) : planned];
  };
  return discovered.map((file) => ({ ...file, cases: file.cases.flatMap(choose) }));
}

/** A file with no chosen case still gets a line if its load made the kernel report. */
function ifReported(file: PlannedFile): PlannedFile[] {
  const reason = file.atLoad?.incidents[0];
  if (file.cases.length > 0) return [file];
  return reason === undefined
    ? []
    : [{ ...file, ...asOneCase(file, { obstacle: { status: 'error', reason } }) }];
}

export function makePlan(discovered: PlannedFile[], options: PlanOptions, warn?: Warn): Plan {
  const { shard, repeat, shuffleSeed } = options;
  refuseAlikeNames(discovered);
  const empty = discovered.filter(({ cases }) => cases.length === 0).map(({ name }) => name);
  if (empty.length === discovered.length) {
    throw new UserError(`no tests are declared in ${empty.length === 1 ? empty[0] : 'any of the files'}`);
  }
  const notes = empty.map((name) => `No tests are declared in ${name}`);
  let files = select(discovered, options, warn);
  if (shard) files = takeShard(files, shard);
  if (repeat) files = repeatCases(files, repeat);
  if (shuffleSeed !== undefined) {
    files = shuffleCases(files, shuffleSeed);
    notes.push(`Shuffled with --shuffle=${shuffleSeed}`);
  }
  return { files: files.flatMap(ifReported), notes };
}
