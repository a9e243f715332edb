// What the chosen cases need of a build. Only a guest can learn that, so it is kept for the next run to start from.

import { readFileSync } from 'node:fs';
import type { PlannedCase, PlannedFile } from '../../runner/plan/discover';
import { makePlan, type PlanOptions } from '../../runner/plan/plan';
import { machineName, parseConfigNeed, versionRange } from '../../shared/needs';
import { replaceFile } from '../../shared/util/files';
import type { Architecture } from '../architecture';

const FORMAT_VERSION = 1;

export type Need = { kconfig: string } | { module: string };

export const needText = (need: Need): string => ('kconfig' in need ? need.kconfig : `module ${need.module}`);

/** Each once, in the place of its first mention. */
export const distinct = (needs: Need[]): Need[] => [
  ...new Map(needs.map((need) => [needText(need), need])).values(),
];

export interface Machine {
  architecture: Architecture;
  release?: string;
}

/** None for a case that will skip whatever is built. */
export function needsOf({ declared, obstacle }: PlannedCase, { architecture, release }: Machine): Need[] {
  const { kconfig = [], modules = [], arch = [], kernel } = declared?.requires ?? {};
  const isElsewhere = arch.length > 0 && !arch.map(machineName).includes(machineName(architecture.node));
  if (obstacle || isElsewhere || (kernel && release && !versionRange(kernel)?.(release))) return [];
  return [...kconfig.map((text) => ({ kconfig: text })), ...modules.map((module) => ({ module }))];
}

export function chosenNeeds(discovered: PlannedFile[], options: PlanOptions, machine: Machine): Need[] {
  // Which of two conflicting cases comes first must not be left to chance.
  const { files } = makePlan(discovered, { ...options, shuffleSeed: undefined, repeat: undefined });
  return distinct(files.flatMap(({ cases }) => cases.flatMap((planned) => needsOf(planned, machine))));
}

/**
 * Until a kernel with the needs has booted, they hold only for the `selection` of cases that had them. A need that
 * breaks the build would otherwise outlast its case.
 */
export function rememberNeeds(path: string, needs: Need[], selection?: string): void {
  replaceFile(path, `${JSON.stringify({ version: FORMAT_VERSION, needs, selection }, null, 2)}\n`);
}

/** To lose them costs only a boot. */
export function recallNeeds(path: string, selection: string): Need[] {
  try {
    const kept = JSON.parse(readFileSync(path, 'utf8'));
    if (kept.version !== FORMAT_VERSION || (kept.selection ?? selection) !== selection) return [];
    return kept.needs.filter((need: Need) =>
      'kconfig' in need ? parseConfigNeed(need.kconfig) : typeof need.module === 'string',
    );
  } catch {
    return [];
  }
}
