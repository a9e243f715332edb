// Chooses which of the discovered cases run, and in what order.

import { UserError } from '../util/user-error';
import type { PlannedFile } from './discover';
import { type NameFilter, nameFilter } from './name-filter';

export interface PlanOptions {
  nameFilters: NameFilter[];
}

export interface Plan {
  /** Each with at least one case. */
  files: PlannedFile[];
  /** For the top of the log. */
  notes: string[];
}

export function makePlan(discovered: PlannedFile[], options: PlanOptions): Plan {
  const all = discovered.flatMap(({ cases }) => cases);
  if (all.length === 0) throw new UserError(`no tests are declared in ${describeFiles(discovered)}`);

  const isNamed = nameFilter(options.nameFilters, all);
  // A file that did not load may hold the very case that was asked for.
  const failedToLoad = all.some(({ obstacle }) => obstacle?.status === 'error');
  const declared = all.filter((each) => each.declared);
  if (declared.length > 0 && !failedToLoad && !declared.some(isNamed)) {
    throw new UserError(
      `no case matches ${options.nameFilters.map(({ flag, value }) => `-${flag} ${value}`).join(' ')}`,
    );
  }
  const files = discovered.map((file) => ({
    ...file,
    cases: file.cases.filter((each) => !each.declared || isNamed(each)),
  }));
  return {
    files: files.filter(({ cases }) => cases.length > 0),
    notes: discovered
      .filter(({ cases }) => cases.length === 0)
      .map(({ name }) => `${name} declares no tests`),
  };
}

function describeFiles(files: PlannedFile[]): string {
  return files.length === 1 ? files[0].name : `any of the ${files.length} files`;
}
