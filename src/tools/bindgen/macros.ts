// Expands macros, and tells those that may be expressions from those that would upset the compiler.

import { preprocess, type Toolchain } from './toolchain';

const MARK = '__ktest_expansion__';

function isBalanced(text: string): boolean {
  let depth = 0;
  for (const character of text) {
    depth += Number('(['.includes(character)) - Number(')]'.includes(character));
    if (depth < 0) return false;
  }
  return depth === 0;
}

/** False for what would throw the compiler off the lines that follow it. */
export function mayBeExpression(text: string): boolean {
  const code = text.replace(/"(\\.|[^"\\])*"|'(\\.|[^'\\])*'/g, '0');
  return code !== '' && !/[{};#"'\\]/.test(code) && isBalanced(code);
}

/** What each of `uses` expands to at the end of `program`, if the preprocessor accepts it. */
export function expand(toolchain: Toolchain, program: string, uses: string[]): (string | undefined)[] {
  if (uses.length === 0) return [];
  const lines = uses.map((use, index) => `${MARK}${index} ${use} ${MARK}${index}\n`);
  // An error, such as a _Pragma that forbids a macro, spoils no other line.
  const { stdout } = preprocess(toolchain, program + lines.join(''), '-P');
  const marked = [...stdout.matchAll(new RegExp(`${MARK}(\\d+)(.*?)${MARK}(\\d+)`, 'gs'))];
  const texts: string[] = [];
  for (const [index, [, opening, text, closing]] of marked.entries()) {
    if (Number(opening) !== index || closing !== opening) break;
    texts.push(text.replaceAll('\n', ' ').trim());
  }
  if (texts.length === uses.length) return texts;
  // This one left a call open, which swallowed the lines after it.
  return [...texts, undefined, ...expand(toolchain, program, uses.slice(texts.length + 1))];
}
