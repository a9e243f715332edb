// Guesses which devices are gone. Names and numbers shift between boots, so devices are paired by likeness.

import { groupBy } from '../util/group-by';
import type { Device } from './inventory';

type Sides = [expected: Device[], found: Device[]];

const linesOf = ({ info }: Device): string[] =>
  Object.entries(info)
    .flatMap(([file, text]) => text.split('\n').flatMap((line) => (line ? [`${file}:${line}`] : [])))
    .sort();

function withoutEqualPairs([expected, found]: Sides, keyOf: (device: Device) => string): Sides {
  const unpaired = groupBy(found, keyOf);
  const rest = expected.filter((device) => !unpaired.get(keyOf(device))?.pop());
  return [rest, [...unpaired.values()].flat()];
}

/** The share of their traits that both have. */
function likeness(one: Set<string>, other: Set<string>): number {
  let shared = 0;
  for (const trait of one) if (other.has(trait)) shared++;
  return shared / (one.size + other.size - shared || 1);
}

function withoutLikestPairs([expected, found]: Sides): Device[] {
  const traitsOf = (device: Device) => new Set([...linesOf(device), `sysname:${device.sysname}`]);
  const foundTraits = found.map(traitsOf);
  const pairs = expected
    .map(traitsOf)
    .flatMap((traits, from) =>
      foundTraits.map((other, to) => ({ from, to, score: likeness(traits, other) })),
    );
  const [pairedFrom, pairedTo] = [new Set<number>(), new Set<number>()];
  for (const { from, to } of pairs.sort((a, b) => b.score - a.score)) {
    if (pairedFrom.has(from) || pairedTo.has(to)) continue;
    pairedFrom.add(from);
    pairedTo.add(to);
  }
  return expected.filter((_, from) => !pairedFrom.has(from));
}

/** What is left of `expected` when each of `found` has taken the device that is most like it. */
export function likeliestMissing(expected: Device[], found: Device[]): Device[] {
  // Nearly all devices are unchanged, and pairing those first keeps the quadratic part small.
  const renamed = withoutEqualPairs([expected, found], (each) => [each.sysname, ...linesOf(each)].join('\n'));
  return withoutLikestPairs(withoutEqualPairs(renamed, (each) => linesOf(each).join('\n')));
}
