// Sharding, repeating and shuffling.

import { groupBy } from '../../shared/util/group-by';
import type { PlannedCase, PlannedFile } from './discover';

export interface Shard {
  /** From 1. */
  index: number;
  count: number;
}

/**
 * Deals each file's cases out in turn, starting one shard further for each file, so that what one file declares
 * cannot shift another's. A file that fails to load stays in every shard: each has lost its share of it.
 */
export function takeShard(files: PlannedFile[], { index, count }: Shard): PlannedFile[] {
  return files.map((file, offset) => ({
    ...file,
    cases: file.cases.filter(
      ({ obstacle }, position) => obstacle?.status === 'error' || (offset + position) % count === index - 1,
    ),
  }));
}

export function repeatCases(files: PlannedFile[], times: number): PlannedFile[] {
  const copies = (each: PlannedCase) =>
    each.obstacle ? [each] : Array.from({ length: times }, () => ({ ...each }));
  return files.map((file) => ({ ...file, cases: file.cases.flatMap(copies) }));
}

/** SplitMix32. A seed must give the same order in every release. */
function randomFrom(seed: number): () => number {
  let state = seed >>> 0;
  return () => {
    state = (state + 0x9e3779b9) | 0;
    let mixed = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return ((mixed ^ (mixed >>> 15)) >>> 0) / 2 ** 32;
  };
}

/** A file's cases stay together, and so do those of a fixture with suite hooks, which run once. */
export function shuffleCases(files: PlannedFile[], seed: number): PlannedFile[] {
  const random = randomFrom(seed);
  const shuffled = <T>(items: T[]): T[] =>
    items
      .map((item) => ({ item, key: random() }))
      .sort((a, b) => a.key - b.key)
      .map(({ item }) => item);
  return shuffled(files).map((file) => {
    const groups = groupBy(file.cases, (each) =>
      each.declared?.hasSuiteHooks ? each.declared.fixture : each,
    );
    return { ...file, cases: shuffled([...groups.values()]).flatMap(shuffled) };
  });
}
