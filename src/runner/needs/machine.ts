// Holds a case's `requires` against this machine, at the moment the case is due.

import { existsSync } from 'node:fs';
import { availableParallelism, freemem, machine, release } from 'node:os';
import type { Requirements } from '../../shared/metadata';
import {
  capabilityNumber,
  machineName,
  parseConfigNeed,
  sizeInBytes,
  versionRange,
} from '../../shared/needs';
import type { DeclaredCase } from '../../shared/protocol';
import { readIfPossible } from '../../shared/util/files';
import { which } from '../../shared/util/which';
import type { Log } from '../processes/job-log';
import { note } from '../processes/job-log';
import type { Obstacle } from '../verdict';
import { findRunningConfig, type KernelConfig, readConfigFile, unquoted } from './kconfig';

/** Each says what is needed when the need is not met. */
type Checks = {
  [Key in keyof Requirements]-?: (need: NonNullable<Requirements[Key]>) => string | undefined | false;
};

function hasCapability(name: string): boolean {
  const effective = /^CapEff:\s*(\w+)/m.exec(readIfPossible('/proc/self/status') ?? '')?.[1] ?? '0';
  return ((BigInt(`0x${effective}`) >> BigInt(capabilityNumber(name) ?? 63)) & 1n) === 1n;
}

function hasModule(name: string): boolean {
  const canonical = name.replaceAll('-', '_');
  const builtIn = () => readIfPossible(`/lib/modules/${release()}/modules.builtin`)?.replaceAll('-', '_');
  return existsSync(`/sys/module/${canonical}`) || Boolean(builtIn()?.includes(`/${canonical}.ko`));
}

function isConfigured(config: KernelConfig, need: string): boolean {
  const { option = '', value } = parseConfigNeed(need) ?? {};
  const actual = config.get(option) ?? 'n';
  return value === undefined ? actual !== 'n' : actual === unquoted(value);
}

const firstMissing = (
  needs: readonly string[],
  has: (need: string) => unknown,
  noun = '',
): string | undefined => {
  const missing = needs.find((need) => !has(need));
  return missing && noun + missing;
};

const mebibytes = (bytes: number): string => `${Math.round(bytes / 2 ** 20)} MiB`;

export class Machine {
  #config?: KernelConfig | null;

  /** A bad file is refused at once, unless a guest's host has already read it. */
  constructor(
    private readonly configFile?: string,
    isKnownGood = false,
  ) {
    if (configFile !== undefined && !isKnownGood) this.#config = readConfigFile(configFile);
  }

  /** The first need that is not met. `log` hears of one that cannot be checked. */
  obstacleTo(declared: DeclaredCase | undefined, log: Log): Obstacle | undefined {
    const remark = (text: string) => log(note(text, declared?.test));
    const checks: Checks = {
      root: (wanted) => wanted && process.geteuid?.() !== 0 && 'root',
      caps: (names) => firstMissing(names, hasCapability),
      kernel: (range) => !versionRange(range)?.(release()) && `kernel ${range} (this is ${release()})`,
      kconfig: (needs) => this.#checkConfig(needs, remark),
      modules: (names) => firstMissing(names, hasModule, 'module ')?.concat(', which is not loaded'),
      programs: (names) => firstMissing(names, which, 'program '),
      files: (paths) => firstMissing(paths, existsSync, 'file '),
      cpus: (count) =>
        availableParallelism() < count && `${count} CPUs (${availableParallelism()} available)`,
      memory: (size) => {
        const bytes = sizeInBytes(size) ?? 0;
        return freemem() < bytes && `${mebibytes(bytes)} of memory (${mebibytes(freemem())} available)`;
      },
      arch: (names) =>
        names.length > 0 &&
        !names.some((name) => name === process.arch || machineName(name) === machine()) &&
        `arch ${names.join(' or ')} (this is ${machine()})`,
    };
    for (const [key, need] of Object.entries(declared?.requires ?? {})) {
      const unmet = checks[key as keyof Checks](need as never);
      if (unmet) return { status: 'skip', reason: `needs ${unmet}` };
    }
  }

  #checkConfig(needs: readonly string[], remark: (text: string) => void): string | undefined {
    if (needs.length === 0) return;
    if (this.#config === undefined)
      this.#config = this.configFile ? readConfigFile(this.configFile) : (findRunningConfig() ?? null);
    const config = this.#config;
    if (config) return firstMissing(needs, (need) => isConfigured(config, need));
    remark(`No kernel config can be read, so ${needs.join(', ')} went unchecked (see --kconfig)`);
  }
}
