import { accessSync, constants, statSync } from 'node:fs';
import { resolve } from 'node:path';

export function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** Where a shell would find `program`. */
export function which(program: string): string | undefined {
  const folders = program.includes('/') ? [''] : (process.env.PATH ?? '').split(':');
  return folders.map((folder) => resolve(folder, program)).find(isExecutable);
}
