// Has Kconfig turn wishes into a whole configuration. That takes seconds, so each answer is kept for as long as the
// Kconfig files and the toolchain stay the same.

import { readFileSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { type KernelConfig, readConfigFile } from '../../runner/needs/kconfig';
import { isFile, replaceFile, statIfPossible } from '../../shared/util/files';
import type { Architecture } from '../architecture';
import { canonical } from '../modules/modinfo';
import { baseOptions } from './base';
import { type BuildFolder, digest, sourceArchOf } from './folder';
import { readSymbols, type Symbols } from './kconfig/symbols';
import type { Make } from './make';
import { readModuleOptions } from './module-options';
import { configLine, parseWish, type Wish } from './request';

const CACHE_VERSION = 1;

export interface Draft {
  text: string;
  config: KernelConfig;
}

interface Index {
  /** Of all that the drafts depend on, but for the wishes. */
  stamp: string;
  files: string[];
  /** Options by module. */
  modules: Record<string, string>;
}

const asText = (wishes: Wish[]): string => wishes.map((wish) => `${configLine(wish)}\n`).join('');

export class Drafts {
  readonly #base: string;
  #index: Index;
  #symbols?: Symbols;
  #moduleOptions?: Map<string, string>;

  constructor(
    private readonly folder: BuildFolder,
    private readonly architecture: Architecture,
    private readonly make: Make,
  ) {
    this.#base = asText(baseOptions(architecture.buildOptions).map((text) => parseWish(text, 'the base')));
    this.#index = this.#keptIndex() ?? this.forget();
  }

  get symbols(): Symbols {
    this.#symbols ??= readSymbols(this.folder.tree, sourceArchOf(this.architecture));
    return this.#symbols;
  }

  /** Drops all that was kept. */
  forget(): Index {
    rmSync(this.#path(''), { recursive: true, force: true });
    this.#symbols = undefined;
    const { files } = this.symbols;
    this.#index = { stamp: this.#stampOf(files), files, modules: {} };
    this.#saveIndex();
    return this.#index;
  }

  optionOfModule(given: string): string | undefined {
    const [name, { modules }] = [canonical(given), this.#index];
    if (Object.hasOwn(modules, name)) return modules[name];
    this.#moduleOptions ??= readModuleOptions(
      this.folder.tree,
      sourceArchOf(this.architecture),
      this.symbols,
    );
    const option = this.#moduleOptions.get(name);
    if (!option) return undefined;
    modules[name] = option;
    this.#saveIndex();
    return option;
  }

  /**
   * The base starts from all options off. The wishes come in a second step, in which the options that they bring
   * into view take their defaults, as they would in menuconfig.
   */
  async resolve(wishes: Wish[]): Promise<Draft> {
    const path = this.#path(`${digest(asText(wishes))}.config`);
    if (!isFile(path)) {
      const [input, output] = [this.#path('base'), this.#path('draft')];
      if (wishes.length === 0) {
        replaceFile(input, this.#base);
        await this.make.configure('allnoconfig', [`KCONFIG_ALLCONFIG=${input}`, `KCONFIG_CONFIG=${output}`]);
      } else {
        const named = new Set(wishes.map(({ option }) => option));
        const lines = (await this.resolve([])).text.split('\n');
        const others = lines.filter((line) => !named.has(/CONFIG_\w+/.exec(line)?.[0] ?? ''));
        replaceFile(output, `${others.join('\n')}\n${asText(wishes)}`);
        await this.make.configure('olddefconfig', [`KCONFIG_CONFIG=${output}`]);
      }
      renameSync(output, path);
    }
    return { text: readFileSync(path, 'utf8'), config: readConfigFile(path) };
  }

  #path(name: string): string {
    return join(this.folder.own('drafts'), name);
  }

  #stampOf(files: string[]): string {
    const { args, paths } = this.make.toolchain;
    const stamps = [...['Makefile', ...files].map((file) => join(this.folder.tree, file)), ...paths].map(
      (path) => {
        const stats = statIfPossible(path);
        return [path, stats?.ino, stats?.size, stats?.mtimeMs];
      },
    );
    return digest([CACHE_VERSION, this.#base, args.filter((each) => each.includes('=')), stamps]);
  }

  #keptIndex(): Index | undefined {
    try {
      const index: Index = JSON.parse(readFileSync(this.#path('index.json'), 'utf8'));
      return index.stamp === this.#stampOf(index.files) ? index : undefined;
    } catch {
      return undefined;
    }
  }

  #saveIndex(): void {
    replaceFile(this.#path('index.json'), JSON.stringify(this.#index));
  }
}
