// Names that only the whole run can show to be duplicates: those of files, and of a file and a case together.

import { findAlike } from '../../shared/alike';
import { UserError } from '../../shared/util/user-error';
import type { PlannedFile } from './discover';

export function refuseAlikeNames(files: PlannedFile[]): void {
  if (files.length < 2) return;
  const alikeFiles = findAlike(files, ({ name }) => name);
  if (alikeFiles) {
    const [a, b] = alikeFiles.map(({ name }) => JSON.stringify(name));
    throw new UserError(`duplicate file name: ${a} and ${b} print alike; rename one`);
  }
  const alikeCases = findAlike(
    files.flatMap(({ cases }) => cases),
    ({ id }) => id.fullName,
  );
  if (alikeCases) {
    const [a, b] = alikeCases.map(({ id }) => `${JSON.stringify(id.name)} in ${id.file}`);
    throw new UserError(`duplicate case name: ${a} and ${b} print alike; rename one`);
  }
}
