// Values under /proc and /sys that a case sets. The case writes them, inside its namespaces; the runner, which
// outlives it, puts back whatever has changed in its own view.

import { closeSync, constants, openSync, readFileSync, writeSync } from 'node:fs';
import { systemErrorText } from './util/text-file';

export type Settings = Record<string, string | number>;

/** As for sysctl(8), a slash in a name stands for a dot in the path. */
function pathOf(name: string): string {
  return name.startsWith('/')
    ? name
    : `/proc/sys/${name.replace(/[./]/g, (char) => (char === '.' ? '/' : '.'))}`;
}

/** In the form that can be written back: a file such as `always [madvise] never` takes only the choice. */
function read(name: string): string {
  const text = readFileSync(pathOf(name), 'utf8').replace(/\n$/, '');
  return (pathOf(name).startsWith('/sys/') && /(?:^| )\[(\S+)\](?: |$)/.exec(text)?.[1]) || text;
}

function write(name: string, value: string | number): void {
  const fd = openSync(pathOf(name), constants.O_WRONLY | constants.O_TRUNC);
  try {
    writeSync(fd, `${value}\n`);
  } finally {
    closeSync(fd);
  }
}

/** Returns the reason to skip where a value is absent or out of reach. Throws where the kernel refuses it. */
export function applySettings(settings: Settings): string | undefined {
  for (const [name, value] of Object.entries(settings)) {
    try {
      // What cannot be read could not be put back.
      if (read(name) !== String(value)) write(name, value);
    } catch (error) {
      const problem = `cannot set ${name} to ${value}: ${systemErrorText(error)}`;
      if (/^E(?:NOENT|ACCES|PERM|ROFS)$/.test((error as NodeJS.ErrnoException).code ?? '')) return problem;
      throw new Error(problem);
    }
  }
}

/** The present values, in the order in which to put them back. */
export function saveSettings(settings: Settings): Record<string, string> {
  const saved: Record<string, string> = {};
  for (const name of Object.keys(settings).reverse()) {
    try {
      saved[name] = read(name);
    } catch {
      // It may exist only in the case's namespace. Otherwise the case will skip.
    }
  }
  return saved;
}

/** The present values of those that `settings` would change. */
export const changedBy = (settings: Settings): Record<string, string> =>
  Object.fromEntries(
    Object.entries(saveSettings(settings)).filter(([name, value]) => value !== String(settings[name])),
  );

/** Says which it could not put back. */
export function restoreSettings(saved: Record<string, string>): string[] {
  return Object.entries(saved).flatMap(([name, value]) => {
    try {
      if (read(name) !== value) write(name, value);
      return read(name) === value ? [] : `Cannot put ${name} back to ${value}: it reads ${read(name)}`;
    } catch (error) {
      return `Cannot put ${name} back to ${value}: ${systemErrorText(error)}`;
    }
  });
}
