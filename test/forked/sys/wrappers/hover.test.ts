// What an editor shows of each function: the declarations that ship, with their comments and argument types.

import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { root } from '../../../support/cli';
import { functions, isOwn, wrappers } from './scenarios';

const folder = join(root, 'dist/forked/sys');
const DECLARATION = /^(\/\*\*(?:(?!\*\/)[\s\S])*\*\/\n)?export declare (?:function|const) (\w+)(.*)/gm;

const declarations = readdirSync(folder, { recursive: true, encoding: 'utf8' })
  .filter((file) => file.endsWith('.d.ts') && !file.startsWith('generated'))
  .flatMap((file) => [...readFileSync(join(folder, file), 'utf8').matchAll(DECLARATION)])
  .map(([, comment = '', name, type]) => ({ comment, name, type }));

const lacking = (names, has) =>
  names.filter((name) => !declarations.some((each) => each.name === name && has(each)));

test('every function has a comment', () => {
  expect(lacking(functions, ({ comment }) => comment !== '')).toEqual([]);
});

test('every wrapper shows its C prototype and man page', () => {
  const fromC = wrappers.filter((name) => !isOwn(name));
  const hasPrototype = ({ comment, name }) =>
    new RegExp(`^/\\*\\*\\n \\* \`\\w[\\w ]* \\*?${name}\\([^\`]*\\)\``).test(comment);
  const MAN_PAGE = /@see \[(\w+)\((\d)\)\]\(https:\/\/man7\.org\/linux\/man-pages\/man\2\/\1\.\2\.html\)/;
  expect(lacking(fromC, hasPrototype)).toEqual([]);
  expect(lacking(fromC, ({ comment }) => MAN_PAGE.test(comment))).toEqual([]);
});

test('no integer argument has a type that refuses booleans', () => {
  const parametersOf = (type) => type.slice(0, type.search(/\)(: | => )[^()]*$/));
  expect(lacking(wrappers, ({ type }) => !/(?<!SignalHandler \| )\bInt\b/.test(parametersOf(type)))).toEqual(
    [],
  );
});
