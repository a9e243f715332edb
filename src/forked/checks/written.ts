// Whether `undefined` or `null` stands in a check's call itself. Only the call's text can tell that from a value
// that has turned up, and it has to be known here, where the verdict is counted.

import { fileURLToPath } from 'node:url';
import type { Site } from '../../shared/protocol';
import { readIfPossible } from '../../shared/util/files';
import { compiledFiles } from '../loader/stack-trace';
import { callSite } from '../runtime/call-site';

const LINE_END = /\r\n|[\r\n\u2028\u2029]/g;
const TOKEN = /\s+|\/\/.*|\/\*[\s\S]*?\*\/|(["'])(?:\\[\s\S]|(?!\1)[^\\])*\1|[\w$]+|\+\+|--|[\s\S]/y;
const REGEXP = /\/(?:\\.|\[(?:\\.|[^\]\\])*\]|[^/\\[])+\//y;
/** From a backtick or the end of a substitution, to the next of either. */
const TEMPLATE_PART = /[`}](?:\\[\s\S]|\$(?!\{)|[^`$\\])*(?:`|\$\{)/y;
const BEFORE_REGEXP = /^(?:[^\w$)\]}"'`]|return|typeof|void|await|yield|case|in|of|else)$/;

function matchAt(pattern: RegExp, code: string, at: number): string | undefined {
  pattern.lastIndex = at;
  return pattern.exec(code)?.[0];
}

/** The arguments, less their spaces and comments, of the call whose callee or parenthesis is at `start`. */
export function argumentsAt(code: string, start: number): string[] {
  const found = [''];
  const open: string[] = [];
  let previous = '(';
  for (let at = code.indexOf('(', start) + 1; at > 0 && at < code.length; ) {
    const first = code[at];
    const inTemplate = first === '`' || (first === '}' && open.at(-1) === '${');
    let token = matchAt(inTemplate ? TEMPLATE_PART : TOKEN, code, at) ?? first;
    if (token === '/' && BEFORE_REGEXP.test(previous)) token = matchAt(REGEXP, code, at) ?? token;
    at += token.length;
    if (/^(?:\s|\/[/*])/.test(token)) continue;
    if (')]}'.includes(first) && open.pop() === undefined) return found;
    const opens = inTemplate && token.endsWith('${');
    if (opens || '([{'.includes(first)) open.push(opens ? '${' : first);
    previous = opens ? '(' : token;
    if (token === ',' && open.length === 0) found.push('');
    else found[found.length - 1] += token;
  }
  return [];
}

function readArguments({ file, line, column }: Site): string[] {
  const code =
    compiledFiles.get(file)?.code ??
    readIfPossible(file.startsWith('file:') ? fileURLToPath(file) : file) ??
    '';
  let start = 0;
  for (let count = 1; count < line; count++) {
    if (matchAt(LINE_END, code, start) === undefined) return [];
    start = LINE_END.lastIndex;
  }
  return argumentsAt(code, start + column - 1);
}

const argumentsBySite = new Map<string, string[]>();

/** `check` is running, and `position` counts its arguments from 0. esbuild spells `undefined` as `void 0`. */
export function isWrittenInCall(check: CallableFunction, position: number): boolean {
  const site = callSite(check);
  if (!site) return false;
  const key = `${site.file}:${site.line}:${site.column}`;
  const written = argumentsBySite.get(key) ?? readArguments(site);
  argumentsBySite.set(key, written);
  return /^(?:void0|undefined|null)$/.test(written[position] ?? '');
}
