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
    return [...this.#withDependencies(names.map(canonical)).values()].map(({ path }) => path);
  }

  /** What the guest's modprobe reads: `NAME PATH`, `NAME DEPENDENCY...` and `PATTERN NAME...`. */
  tables(): Record<'paths' | 'needs' | 'aliases', string> {
    const lines = (rows: string[][]) => rows.map((row) => `${row.join(' ')}\n`).join('');
    const providers = (wanted: string) => (this.has(wanted) ? [wanted] : (this.#aliases.get(wanted) ?? []));
    const needs = (name: string) => {
      const soft = [...this.#withDependencies([name]).values()].flatMap(({ softDepends }) => softDepends);
      const all = this.#withDependencies([...soft.map(canonical).flatMap(providers), name]);
      return [...all.keys()].filter((each) => each !== name);
    };
    return {
      paths: lines([...this.#modules].map(([name, { path }]) => [name, path])),
      needs: lines([...this.#modules.keys()].map((name) => [name, ...needs(name)])),
      aliases: lines([...this.#aliases].map(([alias, names]) => [alias, ...new Set(names)])),
    };
  }

  /** By name, in the order of loading. */
  #withDependencies(names: string[]): Map<string, ModuleInfo> {
    const seen = new Set<string>();
    const ordered = new Map<string, ModuleInfo>();
    const visit = (name: string): void => {
      const module = this.#modules.get(name);
      if (!module || seen.has(name)) return;
      seen.add(name);
      module.depends.forEach(visit);
      ordered.set(name, module);
    };
    names.forEach(visit);
    return ordered;
  }
}
