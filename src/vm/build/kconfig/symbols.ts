// Reads what a tree's Kconfig files say of each option. Kconfig itself decides the values; this only serves to
// explain them.

import { join } from 'node:path';
import { readIfPossible } from '../../../shared/util/files';
import { type Expression, parseExpression, termsOf, tokensOf } from './expression';

/** All of them must hold. */
export type Terms = Expression[];

/** One `config` entry. */
export interface Definition {
  /** Its own, and those of the menus and `if` blocks around it. */
  depends: Terms;
  /** What more it takes for a user to set it. Absent where none can. */
  prompt?: Terms;
  defaults: { value: string; when: Terms }[];
  ranges: { bounds: string[]; when: Terms }[];
  /** The options of which only one can be on. */
  choice?: string[];
}

export interface KconfigSymbol {
  type?: string;
  definitions: Definition[];
  selectors: { name: string; when: Terms }[];
}

export interface Symbols {
  /** Without `CONFIG_`. */
  byName: Map<string, KconfigSymbol>;
  /** All that were read, relative to the tree. */
  files: string[];
}

interface Block {
  depends: Terms;
  visible: Terms;
  choice?: string[];
}

function indentOf(line: string): number {
  let width = 0;
  for (const blank of /^[ \t]*/.exec(line)?.[0] ?? '') width = blank === '\t' ? (width & ~7) + 8 : width + 1;
  return width;
}

/** The words of each statement. A help text ends before the first line that is indented less than its own first. */
function* statementsOf(text: string): Generator<string[]> {
  const lines = text.split(/\r?\n/);
  for (let at = 0; at < lines.length; at++) {
    let line = lines[at];
    if (/^\s*(?:#|$)/.test(line)) continue;
    while (line.endsWith('\\')) line = `${line.slice(0, -1)} ${lines[++at] ?? ''}`;
    const tokens = tokensOf(line);
    if (tokens[0] !== 'help' && tokens[0] !== '---help---') {
      yield tokens;
      continue;
    }
    for (let least = 0; at + 1 < lines.length; at++) {
      if (!/\S/.test(lines[at + 1])) continue;
      const indent = indentOf(lines[at + 1]);
      if (indent === 0 || indent < least) break;
      least ||= indent;
    }
  }
}

const terms = (tokens: string[]): Terms => (tokens.length > 0 ? termsOf(parseExpression(tokens)) : []);

/** `sourceArch` is the folder in `arch/`. */
export function readSymbols(tree: string, sourceArch: string): Symbols {
  const byName = new Map<string, KconfigSymbol>();
  const files = new Set<string>();
  const blocks: Block[] = [];
  const unnamed = (): Definition => ({ depends: [], defaults: [], ranges: [] });
  /** What the attributes that follow belong to. */
  let [name, entry] = ['', unnamed()];

  function symbol(named: string): KconfigSymbol {
    const found = byName.get(named) ?? { definitions: [], selectors: [] };
    if (named) byName.set(named, found);
    return found;
  }

  function take([keyword, ...rest]: string[]): void {
    const split = rest.includes('if') ? rest.indexOf('if') : rest.length;
    const [words, when] = [rest.slice(0, split), terms(rest.slice(split + 1))];
    const setPrompt = () => {
      entry.prompt = [...when, ...blocks.flatMap(({ visible }) => visible)];
    };
    switch (keyword) {
      case 'config':
      case 'menuconfig':
        [name, entry] = [rest[0], { ...unnamed(), depends: blocks.flatMap(({ depends }) => depends) }];
        entry.choice = blocks.find(({ choice }) => choice)?.choice;
        entry.choice?.push(name);
        symbol(name).definitions.push(entry);
        break;
      case 'if':
      case 'menu':
      case 'choice':
        [name, entry] = ['', { ...unnamed(), depends: keyword === 'if' ? terms(rest) : [] }];
        blocks.push({ depends: entry.depends, visible: [], choice: keyword === 'choice' ? [] : undefined });
        break;
      case 'endif':
      case 'endmenu':
      case 'endchoice':
        blocks.pop();
        break;
      case 'comment':
        [name, entry] = ['', unnamed()];
        break;
      case 'source':
        read(rest[0].replace(/^["']|["']$/g, '').replace(/\$\(?SRCARCH\)?/, sourceArch));
        break;
      case 'depends':
        entry.depends.push(...terms(words.slice(1)));
        break;
      case 'visible':
        blocks.at(-1)?.visible.push(...when);
        break;
      case 'bool':
      case 'tristate':
      case 'int':
      case 'hex':
      case 'string':
        symbol(name).type ??= keyword;
        if (words.length > 0) setPrompt();
        break;
      case 'prompt':
        // That of a choice hides all its options.
        if (name) setPrompt();
        else blocks.at(-1)?.visible.push(...when);
        break;
      case 'def_bool':
      case 'def_tristate':
      case 'default':
        if (keyword !== 'default') symbol(name).type ??= keyword.slice('def_'.length);
        entry.defaults.push({ value: words.join(' '), when });
        break;
      case 'range':
        entry.ranges.push({ bounds: words, when });
        break;
      case 'select':
        symbol(words[0]).selectors.push({ name, when });
    }
  }

  function read(file: string): void {
    if (files.has(file)) return;
    files.add(file);
    for (const statement of statementsOf(readIfPossible(join(tree, file)) ?? '')) take(statement);
  }

  read('Kconfig');
  // Some are only selected, and defined for another architecture.
  for (const [named, { definitions }] of byName) if (definitions.length === 0) byName.delete(named);
  return { byName, files: [...files] };
}
