// Which kernel is running, and where it and its modules lie in memory.

import { closeSync, openSync, readdirSync, readFileSync, readSync } from 'node:fs';
import type { LoadedModule, Reached } from '../shared/probes';
import { readIfPossible } from '../shared/util/files';

function attempt<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

const notesIn = (path: string) => attempt(() => readFileSync(path, 'base64'));

/** It is among the first of some hundred thousand lines, which are slow to make. */
function findTextStart(): string | undefined {
  const fd = openSync('/proc/kallsyms', 'r');
  try {
    const chunk = Buffer.alloc(4096);
    for (let text = '', count = 1; count > 0; ) {
      count = readSync(fd, chunk);
      text = text.slice(-64) + chunk.toString('latin1', 0, count);
      const found = /\b([\da-f]{8,16}) \w _stext\n/.exec(text);
      if (found) return found[1];
    }
  } finally {
    closeSync(fd);
  }
}

let identity: Pick<Reached, 'notes' | 'textStart'> | undefined;

export function kernelIdentity(): Pick<Reached, 'notes' | 'textStart'> {
  identity ??= { notes: notesIn('/sys/kernel/notes'), textStart: attempt(findTextStart) };
  return identity;
}

function describeModule(name: string): LoadedModule {
  const folder = `/sys/module/${name}/sections`;
  const code = (attempt(() => readdirSync(folder)) ?? []).filter((section) => section.includes('.text'));
  const addressOf = (section: string) => readIfPossible(`${folder}/${section}`)?.trim().slice(2) ?? '0';
  return {
    name,
    notes: notesIn(`/sys/module/${name}/notes/.note.gnu.build-id`),
    sections: Object.fromEntries(code.map((section) => [section, addressOf(section)])),
  };
}

/** By name, size and address. */
const described = new Map<string, LoadedModule>();

export function loadedModules(): LoadedModule[] {
  const lines = (readIfPossible('/proc/modules') ?? '').matchAll(/^(\S+) (\d+) .* Live (0x\w+)/gm);
  return Array.from(lines, ([, name, size, address]) => {
    const key = `${name} ${size} ${address}`;
    const module = described.get(key) ?? describeModule(name);
    described.set(key, module);
    return module;
  });
}
