// Decides the configuration: all that the user asks for, and as much of what the cases need as goes with it.

import type { KernelConfig } from '../../runner/needs/kconfig';
import type { Architecture } from '../architecture';
import { missingOptions } from '../prerequisites';
import type { Draft, Drafts } from './drafts';
import { explain } from './kconfig/explain';
import { BuildFailure } from './make';
import type { Need } from './needs';
import { accepts, describe, isMet, parseWish, type Wish } from './request';

const MOST_DROPPED = 20;

export interface Configuration extends Draft {
  /** Of a need that is not met: the rest of a sentence that starts with it. */
  whyNot(need: Need): string;
}

/** Fragments ask for many a module that something else has built in. */
const isPromoted = ({ option, value }: Wish, config: KernelConfig) =>
  value === 'm' && config.get(option) === 'y';

export class Configurer {
  constructor(
    private readonly drafts: Drafts,
    private readonly architecture: Architecture,
    private readonly given: Wish[],
  ) {}

  /** Undefined for a module that no option builds. */
  wishFor(need: Need): Wish | undefined {
    if ('kconfig' in need) return parseWish(need.kconfig, 'a case');
    const option = this.drafts.optionOfModule(need.module);
    return option ? { option, value: 'm', isEither: true, origin: 'a case' } : undefined;
  }

  promoted(config: KernelConfig): Wish[] {
    return this.given.filter((wish) => isPromoted(wish, config));
  }

  async configure(needs: Need[]): Promise<Configuration> {
    const plain = await this.drafts.resolve(this.given);
    this.#refuseUnsound(plain.config);
    const wanted = this.#merge(needs, plain.config);
    const admitted: Wish[] = [];
    const refused = new Map<string, string>();
    let draft = plain;
    // Halves the list until it has found the needs that spoil the rest.
    const admit = async (wishes: Wish[]): Promise<void> => {
      const tried = await this.drafts.resolve([...admitted, ...wishes, ...this.given]);
      const victim = this.#victimOf(tried.config);
      if (!victim) {
        admitted.push(...wishes);
        draft = tried;
      } else if (wishes.length === 1) refused.set(wishes[0].option, victim);
      else {
        await admit(wishes.slice(0, wishes.length >> 1));
        await admit(wishes.slice(wishes.length >> 1));
      }
    };
    if (wanted.some((wish) => !isMet(wish, plain.config))) await admit(wanted);

    const whyNot = (need: Need): string => {
      const wish = this.wishFor(need) as Wish;
      const [ofUser, ofCases] = [this.given, wanted].map((all) =>
        all.find(({ option }) => option === wish.option),
      );
      if (ofUser) return `is set to ${ofUser.value} by ${ofUser.origin}`;
      if (ofCases && !accepts(wish, ofCases.value))
        return `conflicts with the ${describe(ofCases)} of another case; run them apart`;
      const victim = refused.get(wish.option);
      return victim ? `does not go with ${victim}` : this.#explain(wish, draft.config);
    };
    return { ...draft, whyNot };
  }

  /** One wish for each option that the user leaves open. Where cases disagree, the first has its way. */
  #merge(needs: Need[], plain: KernelConfig): Wish[] {
    const merged = new Map<string, Wish>();
    for (const wish of needs.flatMap((need) => this.wishFor(need) ?? [])) {
      const { option, value, isEither } = wish;
      if (this.given.some((each) => each.option === option)) continue;
      const earlier = merged.get(option);
      // What is on already stays as it is.
      if (!earlier || (earlier.isEither && accepts(earlier, value) && (!isEither || value === 'm')))
        merged.set(option, { ...wish, value: (isEither && plain.get(option)) || value });
    }
    return [...merged.values()];
  }

  #dropped(config: KernelConfig): Wish[] {
    return this.given.filter((wish) => !isMet(wish, config) && !isPromoted(wish, config));
  }

  #victimOf(config: KernelConfig): string | undefined {
    const [[wish], [option]] = [this.#dropped(config), missingOptions(config, this.architecture)];
    return wish ? `${describe(wish)} (${wish.origin})` : option && `CONFIG_${option}=y, which a guest needs`;
  }

  #explain({ option, value, isEither }: Wish, config: KernelConfig): string {
    const isTristate = this.drafts.symbols.byName.get(option.slice('CONFIG_'.length))?.type === 'tristate';
    return explain(option, isEither && isTristate ? 'm' : value, config, this.drafts.symbols);
  }

  #refuseUnsound(config: KernelConfig): void {
    const dropped = this.#dropped(config);
    const lines = dropped
      .slice(0, MOST_DROPPED)
      .map((wish) => `${describe(wish)} (${wish.origin}) ${this.#explain(wish, config)}`);
    if (dropped.length > lines.length) lines.push(`and ${dropped.length - lines.length} more`);
    if (dropped.length > 0)
      throw new BuildFailure(['Kconfig does not keep these options:', ...lines].join('\n  '));

    const missing = missingOptions(config, this.architecture).map((name) => {
      const wish = parseWish(`${name}=y`, 'a guest');
      const rival = this.given.find(({ option }) => option === wish.option);
      return `${describe(wish)} ${rival ? `is set to ${rival.value} by ${rival.origin}` : this.#explain(wish, config)}`;
    });
    if (missing.length > 0)
      throw new BuildFailure(['the kernel would lack what a guest needs:', ...missing].join('\n  '));
  }
}
