// A kernel takes one glob and one filter a boot, and runs what they match in its own order. A plan may hold any
// cases in any order, so this looks for the boot that gets furthest through it.

import { SPEEDS } from '../../shared/metadata';
import { globMatcher } from '../../shared/util/glob';
import { fullNameOf, type KunitCase } from './listing';

export interface Selection {
  kernelArgs: string[];
  /** How many of the wanted cases the kernel then runs before any other. */
  count: number;
}

/** Of each half of a glob. The kernel's whole command line holds 2048 bytes. */
const LONGEST_GLOB = 300;

/** KUnit's reading of `SUITE[.CASE]`. */
export function matcherOf(glob: string): (each: KunitCase) => boolean {
  const [ofSuite, ...rest] = glob.split('.');
  const [isSuite, isCase] = [ofSuite, rest.length > 0 ? rest.join('.') : '*'].map(globMatcher);
  return ({ suite, name }) => isSuite(suite) && isCase(name);
}

/** Matches these names and few others, in characters that are safe on a command line. */
function covering(names: string[]): string {
  let glob = '';
  for (let at = 0; names.some((name) => at < name.length); at++) {
    const found = [...new Set(names.map((name) => name[at] ?? ''))];
    // The kernel's `?` is one byte.
    if (glob.length > LONGEST_GLOB || found.some((each) => !/[ -~]/.test(each))) return `${glob}*`;
    const set = found.join('');
    glob += /\W/.test(set) && set !== '-' ? '?' : set.length > 1 ? `[${set}]` : set;
  }
  return glob;
}

const rankOf = ({ attributes }: KunitCase): number => SPEEDS.indexOf(attributes.speed);

function selectionOf(glob: string, aim: KunitCase[], wanted: KunitCase[], present: KunitCase[]): Selection {
  const ranks = new Set(aim.map(rankOf));
  const slowest = Math.min(...ranks);
  const matched = present.filter(matcherOf(glob));
  const run = matched.filter((each) => (ranks.size > 1 ? rankOf(each) >= slowest : rankOf(each) === slowest));
  const differs = wanted.findIndex((each, at) => !run[at] || fullNameOf(run[at]) !== fullNameOf(each));
  const filter = `kunit.filter=speed${ranks.size > 1 ? '>=' : '='}${SPEEDS[slowest]}`;
  return {
    kernelArgs: [`kunit.filter_glob=${glob}`, ...(run.length < matched.length ? [filter] : [])],
    count: differs < 0 ? wanted.length : differs,
  };
}

/** `present` is all that the boot could run, in the kernel's order. `given` is the user's own glob. */
export function select(wanted: KunitCase[], present: KunitCase[], given: string): Selection {
  const sizes = [];
  for (let size = wanted.length; size >= 1; size >>= 1) sizes.push(size);
  const inFirstSuite = wanted.findIndex(({ suite }) => suite !== wanted[0].suite);
  if (inFirstSuite > 0) sizes.unshift(inFirstSuite);
  const narrow = sizes.map((size) => {
    const aim = wanted.slice(0, size);
    const glob = `${covering(aim.map(({ suite }) => suite))}.${covering(aim.map(({ name }) => name))}`;
    return selectionOf(glob, aim, wanted, present);
  });
  const broad = ['*', given].filter((glob) => /^[\w.*?-]{1,300}$/.test(glob));
  // The last of equals is the narrowest. It holds the first case even where a namesake comes before it.
  const best = [...broad.map((glob) => selectionOf(glob, wanted, wanted, present)), ...narrow].reduce(
    (a, b) => (a.count > b.count ? a : b),
  );
  return { ...best, count: Math.max(best.count, 1) };
}
