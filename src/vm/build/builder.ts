// Brings the build folder up to date with the tree, the command line and a list of needs.

import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { KernelConfig } from '../../runner/needs/kconfig';
import type { Session } from '../../runner/session';
import type { BuildFacts } from '../../shared/events';
import { isFile, readIfPossible, replaceFile } from '../../shared/util/files';
import { type Architecture, architecture } from '../architecture';
import { type Configuration, Configurer } from './configure';
import { Drafts } from './drafts';
import { BuildFolder, findTree } from './folder';
import { BuildFailure, Make } from './make';
import { distinct, type Need, needText } from './needs';
import { describe, fragmentFile, isMet, type RequestSettings, readRequest } from './request';
import { findToolchain, type ToolSettings } from './toolchain';

export interface BuildSettings extends RequestSettings, ToolSettings {
  build: string;
  buildDir?: string;
  arch?: string;
  sysroot?: string;
  preloads?: string[];
}

function branchOf(tree: string): string | undefined {
  if (!existsSync(join(tree, '.git'))) return undefined;
  const { stdout } = spawnSync('git', ['-C', tree, 'symbolic-ref', '-q', '--short', 'HEAD'], {
    encoding: 'utf8',
  });
  return stdout?.trim() || undefined;
}

export class Builder {
  /** Of the kernel that was last built. */
  #config: KernelConfig = new Map();

  /** Checks all that can be checked before it writes anything. */
  static async open<T>(
    session: Session,
    settings: BuildSettings,
    work: (builder: Builder) => Promise<T>,
  ): Promise<T> {
    const machine = architecture(settings.arch);
    const tree = findTree(settings.build, machine);
    for (const path of settings.kconfigFragments ?? []) session.sources.onRead?.(fragmentFile(path));
    const given = readRequest(settings);
    const toolchain = findToolchain(settings, machine);
    const folder = new BuildFolder(tree, machine, settings.buildDir);
    return folder.locked(session, async () => {
      const make = new Make(folder, toolchain, session.limits);
      const drafts = new Drafts(folder, machine, make);
      return work(
        new Builder(session, settings, machine, folder, make, drafts, new Configurer(drafts, machine, given)),
      );
    });
  }

  private constructor(
    private readonly session: Session,
    private readonly settings: BuildSettings,
    readonly architecture: Architecture,
    readonly folder: BuildFolder,
    private readonly make: Make,
    private readonly drafts: Drafts,
    private readonly configurer: Configurer,
  ) {}

  get facts(): BuildFacts {
    const { kconfigFragments = [], kconfigAdds = [] } = this.settings;
    const compiler = this.#config.has('CONFIG_CC_IS_CLANG') ? 'clang' : 'gcc';
    const major = Math.floor(Number(this.#config.get(`CONFIG_${compiler.toUpperCase()}_VERSION`)) / 10_000);
    return {
      arch: this.architecture.name,
      config: ['ktest', ...kconfigFragments, ...kconfigAdds].join('+'),
      compiler: major ? `${compiler}-${major}` : compiler,
      tree: basename(this.folder.tree),
      branch: branchOf(this.folder.tree),
    };
  }

  /** A module that no option builds is for the guest to look for. */
  meets(need: Need, config = this.#config): boolean {
    const wish = this.configurer.wishFor(need);
    return !wish || isMet(wish, config);
  }

  /** Why a case with this need skips. */
  shortfall(need: Need, { whyNot }: Configuration): string {
    const whose = 'module' in need ? `whose ${this.configurer.wishFor(need)?.option}` : 'which';
    return `needs ${needText(need)}, ${whose} ${whyNot(need)}`;
  }

  async configure(needs: Need[]): Promise<Configuration> {
    const preloads = (this.settings.preloads ?? []).map((module) => ({ module }));
    const configuration = await this.configurer.configure(distinct([...preloads, ...needs]));
    const absent = preloads.find((need) => !this.meets(need, configuration.config));
    if (absent) throw new BuildFailure(`--load-module ${this.shortfall(absent, configuration)}`);
    return configuration;
  }

  async build(needs: Need[], mayRetry = true): Promise<void> {
    const { folder, session } = this;
    const started = performance.now();
    session.warn(`building ${folder.tree} in ${folder.path}`);
    const { text, config } = await this.configure(needs);
    folder.install(text, session.warn);
    const { image } = this.architecture;
    let isAsConfigured = true;
    await this.make
      .build([basename(image), ...(config.has('CONFIG_MODULES') ? ['modules'] : [])])
      .finally(() => {
        // make runs Kconfig again if it sees a change that the drafts did not, as in an optional tool.
        const used = readIfPossible(join(folder.path, '.config')) ?? '';
        isAsConfigured = used === text;
        if (isAsConfigured) return;
        replaceFile(folder.own('installed.config'), used);
        this.drafts.forget();
      });
    if (!isAsConfigured && mayRetry) return this.build(needs, false);
    if (!isAsConfigured) throw new BuildFailure(`make keeps changing ${folder.path}/.config`);
    if (!isFile(join(folder.path, image)))
      throw new BuildFailure(`make has left no ${image} in ${folder.path}`);
    this.#config = config;
    const promoted = this.configurer.promoted(config).map(describe);
    if (promoted.length > 0) session.warn(`Kconfig has built these in: ${promoted.join(' ')}`);
    session.warn(`built in ${Math.round((performance.now() - started) / 1000)} s`);
  }
}
