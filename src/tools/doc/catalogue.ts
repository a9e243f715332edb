// Arranges listed cases by feature, and puts what they declare into words. The formats only lay it out.

import {
  type Feature,
  featurePath,
  inOrder,
  levelsOf,
  NO_FEATURE,
  newFeature,
  passRate,
} from '../../report/reporters/features';
import { type CaseResult, countCases } from '../../shared/events';
import type { ListedCase, Requirements } from '../../shared/metadata';

type ShownResult = Pick<CaseResult, 'status' | 'reason'>;

/** A case in words. A field with nothing to say is ''. */
export interface Entry {
  name: string;
  file: string;
  /** 0 for a program. */
  line: number;
  feature: string;
  description: string;
  needs: string;
  attributes: string;
  /** A status or `not run`, when there are results. */
  status: string;
  reason: string;
}

export interface Section extends Feature {
  /** The levels from the whole suite down to this one. */
  levels: Feature[];
  /** Those of this level alone. */
  entries: Entry[];
  /** Such as `4 cases. Pass rate: 50% (1 of 2), 1 skipped, 1 not run.`, for this level and those within it. */
  summary: string;
}

export interface Catalogue {
  title: string;
  hasResults: boolean;
  /** The whole suite first, then each feature before those within it. */
  sections: Section[];
}

export const descriptionOf = ({ attributes }: ListedCase) => String(attributes.description ?? '').trim();

function needsInWords(needs: Requirements): string {
  const {
    root,
    caps = [],
    kernel,
    kconfig = [],
    modules = [],
    programs = [],
    files = [],
    cpus,
    memory,
    arch,
  } = needs;
  return [
    root && 'root',
    ...caps,
    kernel && `kernel ${kernel}`,
    ...kconfig,
    ...modules.map((name) => `module ${name}`),
    ...programs.map((name) => `program ${name}`),
    ...files.map((path) => `file ${path}`),
    cpus && `${cpus} ${cpus === 1 ? 'CPU' : 'CPUs'}`,
    memory && `${memory}${typeof memory === 'number' ? ' bytes' : ''} of memory`,
    arch?.length && `arch ${arch.join(' or ')}`,
  ]
    .filter(Boolean)
    .join(', ');
}

function attributesInWords({ attributes, timeout, xfail }: ListedCase): string {
  const { description: _description, feature: _feature, ...others } = attributes;
  return [...Object.entries(others), ['timeout', timeout && `${timeout} s`], ['xfail', xfail]]
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => `${name}: ${value}`)
    .join(', ');
}

function summaryOf({ totals }: Feature, cases: number, hasResults: boolean): string {
  const size = `${cases} ${cases === 1 ? 'case' : 'cases'}.`;
  if (!hasResults) return size;
  const { passed, judged, percent } = passRate(totals);
  const notRun = cases - countCases(totals);
  const parts = [
    judged ? `${percent} (${passed} of ${judged})` : percent,
    totals.skip && `${totals.skip} skipped`,
    notRun && `${notRun} not run`,
  ];
  return `${size} Pass rate: ${parts.filter(Boolean).join(', ')}.`;
}

export function buildCatalogue(
  title: string,
  cases: ListedCase[],
  resultOfCase?: Map<ListedCase, ShownResult>,
): Catalogue {
  const root = newFeature();
  const sizes = new Map<Feature, number>();
  const entries = new Map<Feature, Entry[]>();
  const fallback = cases.some(({ attributes }) => featurePath(attributes).length) ? [NO_FEATURE] : [];

  for (const listed of cases) {
    const path = featurePath(listed.attributes);
    const levels = levelsOf(root, path.length ? path : fallback);
    const outcome = resultOfCase?.get(listed);
    for (const level of levels) {
      sizes.set(level, (sizes.get(level) ?? 0) + 1);
      if (outcome) level.totals[outcome.status]++;
    }
    const own = levels[levels.length - 1];
    if (!entries.has(own)) entries.set(own, []);
    entries.get(own)?.push({
      name: listed.name,
      file: listed.file,
      line: listed.line,
      feature: path.join('/'),
      description: descriptionOf(listed),
      needs: needsInWords(listed.requires),
      attributes: attributesInWords(listed),
      status: outcome?.status ?? (resultOfCase ? 'not run' : ''),
      reason: outcome?.reason ?? '',
    });
  }

  const hasResults = resultOfCase !== undefined;
  const sections = inOrder(root).map((feature) => ({
    ...feature,
    levels: levelsOf(root, feature.path),
    entries: entries.get(feature) ?? [],
    summary: summaryOf(feature, sizes.get(feature) ?? 0, hasResults),
  }));
  return { title, hasResults, sections };
}
