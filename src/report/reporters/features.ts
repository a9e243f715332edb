// Counts results at every level of a path such as `net/tls`, for the HTML page and the catalogue.

import { countCases, countFailures, emptyTotals, type Totals } from '../../shared/events';
import type { Attributes } from '../../shared/metadata';

export const NO_FEATURE = 'No feature';

export interface Feature {
  /** Empty at the root, which stands for the whole suite. */
  path: string[];
  totals: Totals;
  children: Map<string, Feature>;
}

export function newFeature(path: string[] = []): Feature {
  return { path, totals: emptyTotals(), children: new Map() };
}

export function featurePath(attributes: Attributes | undefined): string[] {
  return String(attributes?.feature ?? '')
    .split('/')
    .map((part) => part.trim())
    .filter(Boolean);
}

/** The levels from the root down to `path`. Those that are new are added. */
export function levelsOf(root: Feature, path: string[]): Feature[] {
  const levels = [root];
  let parent = root;
  for (const name of path) {
    const level = parent.children.get(name) ?? newFeature([...parent.path, name]);
    parent.children.set(name, level);
    levels.push(level);
    parent = level;
  }
  return levels;
}

/** Each level before those within it, by name, and the cases without a feature last. */
export function inOrder(feature: Feature): Feature[] {
  const rank = (name: string) => Number(name === NO_FEATURE);
  const children = [...feature.children].sort(([a], [b]) => rank(a) - rank(b) || (a < b ? -1 : 1));
  return [feature, ...children.flatMap(([, child]) => inOrder(child))];
}

/** A skip says nothing either way. The rate rounds down, so that 100% means no failure. */
export function passRate(totals: Totals): { passed: number; judged: number; percent: string } {
  const judged = countCases(totals) - totals.skip;
  const passed = judged - countFailures(totals);
  return { passed, judged, percent: judged ? `${Math.floor((passed * 1000) / judged) / 10}%` : 'n/a' };
}
