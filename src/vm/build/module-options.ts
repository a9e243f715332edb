// Finds the option that builds a module, in the tree's Makefiles.

import { join } from 'node:path';
import { readIfPossible } from '../../shared/util/files';
import { groupBy } from '../../shared/util/group-by';
import { canonical } from '../modules/modinfo';
import type { Symbols } from './kconfig/symbols';

/** In `obj-$(subst y,$(CONFIG_A),$(CONFIG_B))` it is the last option that chooses. */
const OBJECTS = /^[ \t]*obj-\$[({][^=\n]*(CONFIG_\w+)[)}]+[ \t]*[+:]?=([^#\n]*)/gm;

/** Options by the module's canonical name. */
export function readModuleOptions(tree: string, sourceArch: string, symbols: Symbols): Map<string, string> {
  const { globSync } = require('tinyglobby') as typeof import('tinyglobby');
  const ignore = ['Documentation', 'include', 'scripts', 'tools'].map((folder) => `${folder}/**`);
  const makefiles = globSync('**/{Makefile,Kbuild}', { cwd: tree, ignore, followSymbolicLinks: false })
    .filter((path) => !path.startsWith('arch/') || path.startsWith(`arch/${sourceArch}/`))
    .sort();
  const rules = makefiles.flatMap((path) => {
    const text = (readIfPossible(join(tree, path)) ?? '').replace(/\\\r?\n/g, ' ');
    return [...text.matchAll(OBJECTS)].flatMap(([, option, objects]) => {
      const symbol = symbols.byName.get(option.slice('CONFIG_'.length));
      // Other objects of the same name are only parts of the kernel.
      if (symbol?.type !== 'tristate') return [];
      const isSettable = symbol.definitions.some(({ prompt }) => prompt);
      const names = objects.match(/[\w-]+(?=\.o(?:\s|$))/g) ?? [];
      return names.map((name) => ({ name: canonical(name), option, isSettable }));
    });
  });
  // A helper module is listed under every driver that uses it.
  const rank = ({ name, option, isSettable }: (typeof rules)[number]) =>
    2 * Number(isSettable) + Number(option === `CONFIG_${name.toUpperCase()}`);
  return new Map(
    [...groupBy(rules, ({ name }) => name)].map(([name, rivals]) => [
      name,
      rivals.sort((a, b) => rank(b) - rank(a))[0].option,
    ]),
  );
}
