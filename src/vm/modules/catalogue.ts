// A kernel's modules: where each is, and what must be loaded before it.

import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { readTextFile } from '../../shared/util/text-file';
import { canonical, type ModuleInfo, moduleName, wantedFirst } from './modinfo';
import { type ScanContext, scanModules } from './scan';

/** These match hardware for udev. The kernel never asks for them, and they are nine tenths of all. */
const DEVICE_ALIAS = /^(?:pci|vfio_pci|usb|acpi\*?|of|hid|pcmcia|dmi\*?|i2c|spi|sdio|input|cpu|hdaudio):/;

function readDepmodFiles(folder: string): ModuleInfo[] {
  const matches = (file: string, pattern: RegExp) =>
    existsSync(join(folder, file)) ? [...readTextFile(join(folder, file)).matchAll(pattern)] : [];
  const modules = new Map<string, ModuleInfo>();
  for (const [, path, others] of matches('modules.dep', /^([^#:\r\n]+):(.*)$/gm)) {
    const depends = (others.match(/\S+/g) ?? []).map(moduleName);
    modules.set(moduleName(path), {
      path: resolve(folder, path.trim()),
      depends,
      softDepends: [],
      aliases: [],
    });
  }
  for (const [, alias, name] of matches('modules.alias', /^alias[ \t]+(\S+)[ \t]+(\S+)/gm))
    modules.get(canonical(name))?.aliases.push(alias);
  for (const [, name, rest] of matches('modules.softdep', /^softdep[ \t]+(\S+)(.*)$/gm))
    modules.get(canonical(name))?.softDepends.push(...wantedFirst(rest));
  return [...modules.values()];
}

export class ModuleCatalogue {
  readonly #modules = new Map<string, ModuleInfo>();
  readonly #aliases = new Map<string, string[]>();

  static async read(folder: string | undefined, context: ScanContext): Promise<ModuleCatalogue> {
    if (!folder) return new ModuleCatalogue([]);
    const listed = readDepmodFiles(folder);
    return new ModuleCatalogue(listed.length > 0 ? listed : await scanModules(folder, context));
  }

  constructor(modules: ModuleInfo[]) {
    for (const module of modules) {
      const name = moduleName(module.path);
      this.#modules.set(name, module);
      for (const alias of module.aliases.filter((each) => !DEVICE_ALIAS.test(each)).map(canonical))
        this.#aliases.set(alias, [...(this.#aliases.get(alias) ?? []), name]);
    }
  }

  get names(): string[] {
    return [...this.#modules.keys()];
  }

  has(name: string): boolean {
    return this.#modules.has(canonical(name));
  }

  /** The files of these modules, each after all that it depends on. */
  loadOrder(names: string[]): string[] {
    const seen = new Set<string>();
    const visit = (name: string): string[] => {
      const module = this.#modules.get(name);
      if (!module || seen.has(name)) return [];
      seen.add(name);
      return [...module.depends.flatMap(visit), module.path];
    };
    return names.map(canonical).flatMap(visit);
  }

  /** What the guest's modprobe reads: `NAME PATH`, `NAME DEPENDENCY...` and `PATTERN NAME...`. */
  tables(): Record<'paths' | 'needs' | 'aliases', string> {
    const lines = (rows: string[][]) => rows.map((row) => `${row.join(' ')}\n`).join('');
    const providers = (wanted: string) => (this.has(wanted) ? [wanted] : (this.#aliases.get(wanted) ?? []));
    const needs = (name: string) => {
      const soft = this.loadOrder([name]).flatMap(
        (path) => this.#modules.get(moduleName(path))?.softDepends ?? [],
      );
      const order = this.loadOrder([...soft.map(canonical).flatMap(providers), name]).map(moduleName);
      return order.filter((each) => each !== name);
    };
    return {
      paths: lines([...this.#modules].map(([name, { path }]) => [name, path])),
      needs: lines([...this.#modules.keys()].map((name) => [name, ...needs(name)])),
      aliases: lines([...this.#aliases].map(([alias, names]) => [alias, ...new Set(names)])),
    };
  }
}
