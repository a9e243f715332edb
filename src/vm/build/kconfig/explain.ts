// Says why Kconfig did not give an option the value that was asked for.

import { type KernelConfig, unquoted } from '../../../runner/needs/kconfig';
import { didYouMean } from '../../../shared/util/did-you-mean';
import {
  BUILT_IN,
  type Expression,
  evaluate,
  levelOf,
  MODULE,
  OFF,
  parseExpression,
  show,
  termsOf,
  tokensOf,
  wordValue,
} from './expression';
import type { KconfigSymbol, Symbols, Terms } from './symbols';

const MOST_SELECTORS = 4;

const VALUES: Record<string, [RegExp, string]> = {
  bool: [/^[yn]$/, 'y or n'],
  tristate: [/^[ymn]$/, 'y, m or n'],
  int: [/^(?:-?\d+|n)$/, 'a decimal number'],
  hex: [/^(?:(?:0x)?[\da-f]+|n)$/i, 'a hexadecimal number'],
  string: [/^(?:".*"|n)$/, 'text in double quotes'],
};

const fewest = (lists: Terms[]): Terms => lists.sort((a, b) => a.length - b.length)[0] ?? [];

function someOf(names: string[]): string {
  const all = [...new Set(names)];
  return all.slice(0, MOST_SELECTORS).join(', ') + (all.length > MOST_SELECTORS ? ' and others' : '');
}

class Inquiry {
  constructor(
    private readonly symbols: Symbols,
    private readonly config: KernelConfig,
  ) {}

  value = (name: string): string => wordValue(name, this.config);

  lacking = (terms: Terms, level = MODULE, macros = BUILT_IN): Terms =>
    terms.filter((term) => evaluate(term, this.config, macros) < level);

  list(terms: Terms): string {
    const unique = new Map(terms.map((term) => [show(term, this.config), term]));
    return show({ kind: '&&', of: [...unique.values()] }, this.config);
  }

  /** With what those lack in turn, so that one correction is enough. */
  dependencies(symbol: KconfigSymbol, level: number, macros: number, seen = new Set<KconfigSymbol>()): Terms {
    if (seen.has(symbol)) return [];
    seen.add(symbol);
    // A bool can be on where what it depends on is a module.
    const needed = symbol.type === 'tristate' ? level : MODULE;
    const deeper = (term: Expression): Terms => {
      const inner = term.kind === 'word' && this.symbols.byName.get(term.text);
      return inner ? this.dependencies(inner, needed, BUILT_IN, seen) : [];
    };
    const own = fewest(symbol.definitions.map(({ depends }) => this.lacking(depends, needed, macros)));
    return own.flatMap((term) => [...deeper(term), term]);
  }

  selected({ selectors }: KconfigSymbol, level: number): string | undefined {
    const active = selectors.filter(
      ({ name, when }) => levelOf(this.value(name)) > level && this.lacking(when).length === 0,
    );
    if (active.length > 0) return `is selected by ${someOf(active.map(({ name }) => name))}`;
  }

  unprompted({ definitions, selectors }: KconfigSymbol, value: string): string | undefined {
    const prompts = definitions.flatMap(({ prompt }) => (prompt ? [this.lacking(prompt)] : []));
    if (prompts.length > 0)
      return fewest(prompts).length > 0 ? `can be set only with ${this.list(fewest(prompts))}` : undefined;
    const isOn = levelOf(value) > OFF;
    const ways = definitions.flatMap(({ defaults }) =>
      defaults.flatMap((each) => {
        if (unquoted(each.value) === unquoted(value)) return [this.lacking(each.when, MODULE, OFF)];
        if (!isOn || each.value === 'n') return [];
        return [this.lacking([...termsOf(parseExpression(tokensOf(each.value))), ...each.when], MODULE, OFF)];
      }),
    );
    const way = fewest(ways.filter((terms) => terms.length > 0));
    if (way.length > 0) return `cannot be set directly: it follows from ${this.list(way)}`;
    const by =
      isOn && selectors.length > 0 && `: it is selected by ${someOf(selectors.map(({ name }) => name))}`;
    return `cannot be set directly${by || ''}`;
  }

  outOfRange({ definitions }: KconfigSymbol): string | undefined {
    const range = definitions
      .flatMap(({ ranges }) => ranges)
      .find(({ when }) => this.lacking(when).length === 0);
    return range && `must be from ${range.bounds.map(this.value).join(' to ')}`;
  }

  outvoted({ definitions }: KconfigSymbol, name: string): string | undefined {
    const choice = definitions.find((each) => each.choice)?.choice;
    const chosen = choice?.find((other) => this.value(other) === 'y');
    if (chosen === name)
      return `is one of a choice: turn on another, of ${someOf(choice?.filter((other) => other !== name) ?? [])}`;
    return chosen && `is one of a choice, in which ${chosen} is on`;
  }
}

/** The rest of a sentence that starts with the option, such as `depends on NET [=n]`. */
export function explain(option: string, value: string, config: KernelConfig, symbols: Symbols): string {
  const name = option.replace(/^CONFIG_/, '');
  const symbol = symbols.byName.get(name);
  if (!symbol)
    return `is no option of this tree and architecture${didYouMean(name, symbols.byName.keys(), 'CONFIG_')}`;
  const [pattern, kinds] = VALUES[symbol.type ?? ''] ?? [/^/, ''];
  if (!pattern.test(value)) return `takes ${kinds}`;

  const inquiry = new Inquiry(symbols, config);
  const level = value === 'n' ? OFF : levelOf(value) || MODULE;
  const lacks = (macros: number) => {
    const terms = level === OFF ? [] : inquiry.dependencies(symbol, level, macros);
    return terms.length > 0 ? `depends on ${inquiry.list(terms)}` : undefined;
  };
  return (
    lacks(BUILT_IN) ??
    inquiry.selected(symbol, level) ??
    inquiry.unprompted(symbol, value) ??
    (value === 'm' && !config.has('CONFIG_MODULES') ? 'can be a module only with MODULES [=n]' : undefined) ??
    // With nothing else to blame, the toolchain must have said no.
    lacks(OFF) ??
    inquiry.outvoted(symbol, name) ??
    inquiry.outOfRange(symbol) ??
    `is set to ${inquiry.value(name)} by Kconfig`
  );
}
