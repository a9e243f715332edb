// Reads scenarios.txt, and the manual's tables that the scenarios are held to.

import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { root } from '../../../support/cli';

const require = createRequire(__filename);
const folder = join(root, 'dist/forked/sys');
export const sys = require(folder);

/** What these files export is ktest's own, and has no counterpart in C. `clone.js` is the exception. */
const OWN_FILES = /\/sys\/(faults\.js|(struct|threads|concurrency(?!\/clone\.js))\/)/;
const own = new Set(
  Object.keys(require.cache)
    .filter((path) => OWN_FILES.test(path))
    .flatMap((path) => Object.values(require.cache[path].exports)),
);

/** Every function of `ktest/sys` but struct types. */
export const functions = Object.keys(sys).filter(
  (name) => typeof sys[name] === 'function' && !('align' in sys[name]),
);
export const wrappers = functions.filter((name) => !own.has(sys[name]));
/** Whether this wrapper's name is none of C's functions. */
export const isOwn = (name) => /^[a-z]+[A-Z]|^errno$|^syscall64$/.test(name);

const lines = readFileSync(join(__dirname, 'scenarios.txt'), 'utf8')
  .split('\n')
  .filter((line) => line && !line.startsWith('#'));
const definitions = new Map(
  lines.flatMap((line) => (/^@\w+ = /.test(line) ? [line.split(/ = (.*)/, 2)] : [])),
);
const expand = (text) => text.replace(/@\w+/g, (name) => expand(definitions.get(name)));

export const scenarios = lines
  .filter((line) => !/^@\w+ = /.test(line))
  .map((line) => {
    const [text, ...differing] = line.split(/ +## /);
    const [statements, seen] = expand(text).split(' => ');
    const [, setup = '', kind, call, name] = /^(.*; )?(?:(~|void|js) )?((\w+)\([^;]*\))$/.exec(statements);
    return { text, setup, kind, call, name, seen: seen?.split('; ') ?? [], differing };
  });

export const manual = readFileSync(join(root, 'docs/reference/sys.md'), 'utf8');
export const namesIn = (text) => [...text.matchAll(/`(\w+)`/g)].map(([, name]) => name);
export const section = (heading) => manual.split(`\n## ${heading}\n`)[1].split('\n## ')[0];

/** The second cell of each function's row in the table under `heading`. */
export function tableOf(heading) {
  const rows = [...section(heading).matchAll(/^\| (`.*?) +\| (.*?) +\|$/gm)];
  return new Map(rows.flatMap(([, names, text]) => namesIn(names).map((name) => [name, text])));
}
