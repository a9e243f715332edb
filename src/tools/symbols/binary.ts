// vmlinux or a module: its functions, and the source lines of its addresses, from addr2line.

import { spawn, spawnSync } from 'node:child_process';
import { normalize } from 'node:path';
import { createInterface } from 'node:readline';
import { groupBy } from '../../shared/util/group-by';
import { UserError } from '../../shared/util/user-error';
import { which } from '../../shared/util/which';
import { architecture, isForeign } from '../../vm/architecture';
import { Elf, type Section } from './elf';

export interface Place {
  file: string;
  line: number;
}

/** By address: its line, then that of each call through which it was inlined. */
export type Places = Map<bigint, Place[]>;

/** It reaches up to the next symbol, as the kernel's traces have it. */
export interface CodeSymbol {
  name: string;
  start: bigint;
  end: bigint;
  section: Section;
}

const MACHINES: Record<number, string> = { 62: 'x86_64', 183: 'arm64' };

const byAddress = (a: { address: bigint }, b: { address: bigint }) => Number(a.address - b.address);

export class Binary extends Elf {
  #code?: CodeSymbol[];
  /** Many addresses share a line, and so its object. */
  readonly #places = new Map<string, Place | undefined>();

  get architecture() {
    return architecture(MACHINES[this.machine] ?? `ELF machine ${this.machine}`);
  }

  /** In order of address. */
  get code(): CodeSymbol[] {
    if (this.#code) return this.#code;
    // The kernel leaves out local labels and arm64's marks of code and data.
    const named = this.symbols.filter(({ name, section }) => section?.isCode && !/^(?:$|\$|\.L)/.test(name));
    this.#code = [...groupBy(named.sort(byAddress), ({ section }) => section as Section)].flatMap(
      ([section, symbols]) => {
        let end = section.address + BigInt(section.size);
        return symbols
          .reverse()
          .map(({ name, address: start }, index) => {
            if (index > 0 && symbols[index - 1].address > start) end = symbols[index - 1].address;
            return { name, start, end, section };
          })
          .reverse();
      },
    );
    return this.#code;
  }

  symbolAt(address: bigint): CodeSymbol | undefined {
    const { code } = this;
    let [low, high] = [0, code.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (code[middle].start <= address) low = middle + 1;
      else high = middle;
    }
    return low > 0 && address < code[low - 1].end ? code[low - 1] : undefined;
  }

  /** One of binutils' programs, for this file's architecture. */
  tool(name: string): string {
    const { triplet } = this.architecture;
    const foreign = isForeign(this.architecture);
    const found = which(foreign ? `${triplet}-${name}` : name);
    if (found) return found;
    const [program, bundle] = foreign
      ? [`${triplet}-${name}`, `binutils-${triplet.replace('_', '-')}`]
      : [name, 'binutils'];
    throw new UserError(`cannot find ${program}, to read ${this.path}: install ${bundle}`);
  }

  /** For a few addresses. */
  locateNow(addresses: bigint[]): Places {
    const places: Places = new Map();
    for (const { args, input, take } of this.#lookups(addresses, places)) {
      const { stdout, stderr, status } = spawnSync(this.tool('addr2line'), args, { input, encoding: 'utf8' });
      if (status !== 0) throw this.#failure(stderr);
      stdout.split('\n').forEach(take);
    }
    return places;
  }

  async locate(addresses: bigint[], signal?: AbortSignal): Promise<Places> {
    const places: Places = new Map();
    for (const { args, input, take } of this.#lookups(addresses, places)) {
      // Detached, so that a run that Ctrl-C cuts short still gets its lines.
      const child = spawn(this.tool('addr2line'), args, { signal, detached: true });
      let complaints = '';
      child.stderr.on('data', (text) => {
        complaints += text;
      });
      child.stdin.on('error', () => {}).end(input);
      createInterface({ input: child.stdout }).on('line', take);
      const status = await new Promise((resolve, reject) => child.on('close', resolve).on('error', reject));
      if (status !== 0) throw this.#failure(complaints);
    }
    return places;
  }

  #failure(complaints: string | null): UserError {
    return new UserError(
      `addr2line cannot read ${this.path}: ${complaints?.split('\n', 1)[0] || 'it was killed'}`,
    );
  }

  /** A module takes a run of addr2line for each section. */
  #lookups(addresses: bigint[], places: Places) {
    const groups = groupBy(addresses, (address) => (this.isModule ? this.codeAt(address) : undefined));
    return Array.from(groups, ([section, group]) => {
      const base = section?.address ?? 0n;
      let [next, chain] = [0, [] as Place[]];
      return {
        args: [
          '--addresses',
          '--inlines',
          '--exe',
          this.path,
          ...(section ? ['--section', section.name] : []),
        ],
        input: group.map((address) => `${(address - base).toString(16)}\n`).join(''),
        take: (text: string): void => {
          if (text.startsWith('0x')) {
            chain = [];
            places.set(group[next++], chain);
            return;
          }
          const place = this.#placeOf(text);
          if (place) chain.push(place);
        },
      };
    });
  }

  #placeOf(output: string): Place | undefined {
    const [text] = output.split(' (discriminator', 1);
    if (!this.#places.has(text)) {
      const [, file, line] = /^([^?].*):([1-9]\d*)$/.exec(text) ?? [];
      this.#places.set(text, file ? { file: normalize(file), line: Number(line) } : undefined);
    }
    return this.#places.get(text);
  }
}
