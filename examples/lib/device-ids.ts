// Which ACPI and device-tree ids a kernel has drivers for: from its module aliases, or from a list.

import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

export interface Alias {
  /** A glob for a modalias, such as `acpi*:PNP0C0C:*`. */
  glob: string;
  /** Who vouches for it, such as `module button`. */
  origin: string;
}

/** With `*` and `?`. */
export function matches(glob: string, text: string): boolean {
  const pattern = glob
    .replace(/[^\w*?]/g, '\\$&')
    .replaceAll('*', '.*')
    .replaceAll('?', '.');
  return new RegExp(`^${pattern}$`).test(text);
}

/** An entry a line. A `#` begins a comment. */
export function readList(path: string): string[] {
  const bytes = readFileSync(path);
  const encoding = { 255: 'utf-16le', 254: 'utf-16be' }[bytes[0]] ?? 'utf-8';
  const lines = new TextDecoder(encoding).decode(bytes).split(/[\r\n]/);
  return lines.map((line) => line.replace(/#.*/, '').trim()).filter(Boolean);
}

/** The aliases that depmod and the kernel's build would make of a list of ids. */
export function aliasesFromList(path: string): Alias[] {
  const ids = readList(path).map((id) => id.replaceAll(' ', '_'));
  if (ids.length === 0) throw new Error(`${path} lists no ids`);
  return ids.flatMap((id) =>
    [`acpi*:${id}:*`, `of:N*T*C${id}`, `of:N*T*C${id}C*`].map((glob) => ({
      glob,
      origin: `${id} in ${path}`,
    })),
  );
}

/** From a folder such as /lib/modules/6.12.0. */
export function aliasesOfModules(folder: string): Alias[] {
  const find = (file: string, entry: RegExp, kind: string): Alias[] => {
    const text = existsSync(join(folder, file)) ? readFileSync(join(folder, file), 'utf8') : '';
    return [...text.matchAll(entry)].map(({ groups = {} }) => ({
      glob: groups.glob,
      origin: `${kind} ${groups.name}`,
    }));
  };
  return [
    ...find('modules.alias', /^alias (?<glob>(?:acpi\*?|of):\S+) (?<name>\S+)/gm, 'module'),
    ...find('modules.builtin.modinfo', /(?<name>[\w-]+)\.alias=(?<glob>(?:acpi\*?|of):[^\0]+)/g, 'built-in'),
  ];
}
