// Kconfig's conditions: reading one, finding its value in a configuration, and showing it with its options' values.

import type { KernelConfig } from '../../../runner/needs/kconfig';
import { unquoted } from '../../../runner/needs/kconfig';
import { ORDERS } from '../../../shared/needs';

export type Expression =
  | { kind: 'word'; text: string }
  | { kind: '!'; of: Expression }
  | { kind: '&&' | '||'; of: Expression[] }
  | { kind: 'comparison'; operator: string; left: string; right: string };

/** `n`, `m` and `y` count 0, 1 and 2. */
export const levelOf = (value: string): number => Math.max(0, ['n', 'm', 'y'].indexOf(value));
export const [OFF, MODULE, BUILT_IN] = [0, 1, 2];

const TOKEN = /"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|&&|\|\||[!<>]=|\$\(|[\w./-]+|\S/g;

/** The words of a line, up to its comment. A macro, `$(...)`, is one word. */
export function tokensOf(line: string): string[] {
  const tokens: string[] = [];
  for (TOKEN.lastIndex = 0; ; ) {
    const match = TOKEN.exec(line);
    if (!match || match[0] === '#') return tokens;
    for (let depth = match[0] === '$(' ? 1 : 0; depth > 0 && TOKEN.lastIndex < line.length; TOKEN.lastIndex++)
      depth += { '(': 1, ')': -1 }[line[TOKEN.lastIndex]] ?? 0;
    tokens.push(line.slice(match.index, TOKEN.lastIndex));
  }
}

/** Kconfig has accepted the text before this sees it, so nothing is refused. */
export function parseExpression(tokens: string[]): Expression {
  let at = 0;
  const takes = (token: string) => tokens[at] === token && ++at > 0;
  function chain(kind: '&&' | '||', operand: () => Expression): Expression {
    const of = [operand()];
    while (takes(kind)) of.push(operand());
    return of.length > 1 ? { kind, of } : of[0];
  }
  function unary(): Expression {
    if (takes('!')) return { kind: '!', of: unary() };
    if (takes('(')) {
      const inner = whole();
      takes(')');
      return inner;
    }
    const text = tokens[at++] ?? 'y';
    if (!Object.hasOwn(ORDERS, tokens[at] ?? '')) return { kind: 'word', text };
    return { kind: 'comparison', left: text, operator: tokens[at++], right: tokens[at++] ?? '' };
  }
  const whole = (): Expression => chain('||', () => chain('&&', unary));
  return whole();
}

export const isOption = (word: string): boolean =>
  /^\w+$/.test(word) && !/^(?:[nmy]|\d+|0x[\da-f]+)$/.test(word);

export const wordValue = (word: string, config: KernelConfig): string =>
  isOption(word) ? (config.get(`CONFIG_${word}`) ?? 'n') : unquoted(word.replace(/^'(.*)'$/, '$1'));

function order(left: string, right: string): number {
  const difference = Number(left) - Number(right);
  return Number.isNaN(difference) ? Number(left > right) - Number(left < right) : Math.sign(difference);
}

/** A macro asks the toolchain something, and counts as `macros`. */
export function evaluate(expression: Expression, config: KernelConfig, macros = BUILT_IN): number {
  switch (expression.kind) {
    case 'word':
      return expression.text.startsWith('$') ? macros : levelOf(wordValue(expression.text, config));
    case '!':
      return BUILT_IN - evaluate(expression.of, config, BUILT_IN - macros);
    case 'comparison': {
      const { left, operator, right } = expression;
      if (`${left}${right}`.includes('$')) return macros;
      return ORDERS[operator].includes(order(wordValue(left, config), wordValue(right, config)))
        ? BUILT_IN
        : OFF;
    }
    default: {
      const levels = expression.of.map((each) => evaluate(each, config, macros));
      return expression.kind === '&&' ? Math.min(...levels) : Math.max(...levels);
    }
  }
}

/** The parts of which all must hold. */
export const termsOf = (expression: Expression): Expression[] =>
  expression.kind === '&&' ? expression.of.flatMap(termsOf) : [expression];

/** As menuconfig's help does: `NET [=y] && !(A [=n] || B [=m])`. */
export function show(expression: Expression, config: KernelConfig): string {
  const word = (text: string) => (isOption(text) ? `${text} [=${wordValue(text, config)}]` : text);
  const inner = (part: Expression) =>
    part.kind === '&&' || part.kind === '||' ? `(${show(part, config)})` : show(part, config);
  switch (expression.kind) {
    case 'word':
      return word(expression.text);
    case '!':
      return `!${inner(expression.of)}`;
    case 'comparison':
      return `${word(expression.left)} ${expression.operator} ${word(expression.right)}`;
    default:
      return expression.of.length > 1
        ? expression.of.map(inner).join(` ${expression.kind} `)
        : show(expression.of[0], config);
  }
}
