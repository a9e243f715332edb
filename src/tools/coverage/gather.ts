// Sorts the addresses that a run's cases reached into vmlinux and its modules, and finds their lines.

import type { CaseResult } from '../../shared/events';
import type { LoadedModule, Reached } from '../../shared/probes';
import { UserError } from '../../shared/util/user-error';
import type { Binary, Places } from '../symbols/binary';
import { buildIdIn } from '../symbols/elf';
import type { KernelSymbols } from '../symbols/kernel-symbols';
import { sitesIn } from './sites';

export type CoveredCase = Pick<CaseResult, 'name' | 'file' | 'fullName' | 'status'>;

/** The coverage of vmlinux or of one module. */
export interface Covered {
  binary: Binary;
  sites: bigint[];
  /** The indices of the cases that reached each site. */
  hits: Map<bigint, number[]>;
  /** Of every site and hit. */
  places: Places;
}

interface Range {
  start: bigint;
  end: bigint;
  /** Turns an address in the range into one in the binary. */
  shift: bigint;
  binary: Binary;
}

const differs = (notes: string | undefined, { buildId }: Binary): boolean => {
  const running = notes && buildIdIn(Buffer.from(notes, 'base64'));
  return Boolean(running && buildId && running !== buildId);
};

function sitesFrom(base64: string): bigint[] {
  const words = Buffer.from(base64, 'base64');
  return Array.from({ length: words.length / 8 }, (_, index) => words.readBigUInt64LE(index * 8) - 1n);
}

const OTHER_SYSTEM_CALL = /^__\w+_sys_(?!execve)/;

export class Gathering {
  readonly cases: CoveredCase[] = [];
  /** Threads and processes that were not followed. */
  uncollected = 0;
  /** Addresses in no file that has debug information. */
  readonly strays = new Set<bigint>();
  /** Set if what ran is not what `vmlinux` describes. */
  #isOtherKernel = false;
  #hasRecord = false;
  readonly #parts = new Map<Binary, Omit<Covered, 'places'> & { places: Promise<Places> }>();
  readonly #abort = new AbortController();

  constructor(private readonly symbols: KernelSymbols) {
    const { vmlinux } = symbols;
    vmlinux.tool('addr2line');
    // Its lines are looked up while the cases run.
    if (this.#partOf(vmlinux).sites.length === 0) {
      throw new UserError(
        `${vmlinux.path} has no code that KCOV follows: enable CONFIG_KCOV and CONFIG_KCOV_INSTRUMENT_ALL`,
      );
    }
  }

  /** For the case that is running. It comes once for each attempt. */
  add(reached: Reached): void {
    const { vmlinux } = this.symbols;
    this.#hasRecord = true;
    this.#isOtherKernel ||= differs(reached.notes, vmlinux);
    this.uncollected += reached.uncollected;
    const ranges = this.#moduleRanges(reached);
    const execs = reached.execs.flatMap((each) => this.#beforeNextCall(sitesFrom(each)));
    for (const site of [...sitesFrom(reached.addresses), ...execs]) {
      const range = ranges.find(({ start, end }) => site >= start && site < end);
      if (range) this.#hit(range.binary, site + range.shift);
      else if (vmlinux.codeAt(site)) this.#hit(vmlinux, site);
      else this.strays.add(site);
    }
  }

  endCase({ name, file, fullName, status }: CaseResult): void {
    if (this.#hasRecord) this.cases.push({ name, file, fullName, status });
    this.#hasRecord = false;
  }

  async finish(): Promise<Covered[]> {
    if (this.#isOtherKernel) {
      throw new UserError(
        `${this.symbols.vmlinux.path} is not the kernel that ran: their build ids differ, so no coverage is written`,
      );
    }
    const covered: Covered[] = [];
    for (const part of this.#parts.values()) {
      const places = await part.places;
      // Where a function ends by jumping to KCOV, the address is its caller's.
      const others = [...part.hits.keys()].filter((site) => !places.has(site));
      for (const [site, chain] of await part.binary.locate(others)) places.set(site, chain);
      covered.push({ ...part, places });
    }
    return covered;
  }

  abandon(): void {
    this.#abort.abort();
  }

  /** What follows is the new program's own doing. */
  #beforeNextCall(sites: bigint[]): bigint[] {
    const end = sites.findIndex((site) =>
      OTHER_SYSTEM_CALL.test(this.symbols.vmlinux.symbolAt(site)?.name ?? ''),
    );
    return end < 0 ? sites : sites.slice(0, end);
  }

  #partOf(binary: Binary) {
    let part = this.#parts.get(binary);
    if (!part) {
      const sites = sitesIn(binary);
      // One at a time, however many modules there are.
      const previous = [...this.#parts.values()].at(-1)?.places ?? Promise.resolve();
      const places = previous.then(() => binary.locate(sites, this.#abort.signal));
      places.catch(() => {});
      part = { binary, sites, places, hits: new Map() };
      this.#parts.set(binary, part);
    }
    return part;
  }

  #hit(binary: Binary, site: bigint): void {
    const { hits } = this.#partOf(binary);
    const cases = hits.get(site) ?? [];
    if (cases.at(-1) !== this.cases.length) cases.push(this.cases.length);
    hits.set(site, cases);
  }

  /** KCOV takes the offset of the kernel's own code from every address, though modules are moved by another. */
  #moduleRanges({ textStart, modules }: Reached): Range[] {
    if (modules.length === 0 || !textStart) return [];
    const linkedAt = this.symbols.vmlinux.symbols.find(({ name }) => name === '_stext')?.address ?? 0n;
    const offset = BigInt(`0x${textStart}`) - linkedAt;
    return modules.flatMap((module) => this.#rangesOf(module, offset));
  }

  #rangesOf({ name, notes, sections }: LoadedModule, offset: bigint): Range[] {
    const binary = this.symbols.module(name);
    if (!binary || differs(notes, binary)) return [];
    this.#partOf(binary);
    // A module's `.init` sections are freed once it has loaded, and their place may be another's by now.
    const lasting = binary.sections.filter(
      (each) => each.isCode && sections[each.name] && !each.name.startsWith('.init'),
    );
    return lasting.map(({ name, address, size }) => {
      const start = BigInt.asUintN(64, BigInt(`0x${sections[name]}`) - offset);
      return { start, end: start + BigInt(size), shift: address - start, binary };
    });
  }
}
