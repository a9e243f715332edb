import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';

/** The nearest `name` in `folder` or above it. */
export function findUpwards(folder: string, name: string): string | undefined {
  if (existsSync(join(folder, name))) return join(folder, name);
  return dirname(folder) === folder ? undefined : findUpwards(dirname(folder), name);
}
