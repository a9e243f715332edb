// One self-contained page. The totals are plain HTML; the cases are data, which the page's script lists.

import { isFailure } from '../../../shared/events';
import { clip, jsonText, oneLine, visible } from '../../../shared/text';
import type { JsonCase } from '../../json-format';
import { type Feature, featurePath, inOrder, levelsOf, NO_FEATURE, newFeature } from '../features';
import { gatherRecords } from '../records';
import type { ReporterFactory } from '../reporter';
import { Spool } from '../spool';
import { durationText } from '../summary-text';
import { pageBottom, pageTop } from './page';

/** How many failures the page lists where its script may not run, as on Jenkins. */
const STATIC_FAILURES = 100;

/** Without a `<`, no text can end the element that holds the data. */
const embedded = (value: unknown) => jsonText(value).replaceAll('<', '\\u003c');

function pathOf({ attributes, suites, file, name }: JsonCase): string[] {
  const feature = featurePath(attributes);
  if (feature.length) return feature;
  const [, collection, program] = /^selftests: (\S+): (.*)/s.exec(suites[0] ?? name) ?? [];
  if (collection) return [...collection.split('/'), ...(suites.length ? [program, ...suites.slice(1)] : [])];
  return suites.length ? suites : [file || NO_FEATURE];
}

/** A case as the script reads it. Fields with nothing to say are left out. */
function caseData(record: JsonCase, feature: number) {
  const attributes = Object.entries(record.attributes ?? {}).filter(([, value]) => value !== undefined);
  const facts = [
    ...(record.warnings ?? []).map((text) => ['warning', text]),
    ['file', record.file],
    ...attributes,
    ['run again', record.rerun ?? ''],
  ]
    .filter(([, value]) => value !== '')
    .map((fact) => fact.map((part) => visible(String(part))));
  const isWarned = record.warnings?.length && !isFailure(record.status);
  return {
    name: oneLine(record.fullName),
    status: record.status,
    label:
      (record.timedOut && 'timeout') || (record.flaky && 'flaky') || (isWarned && 'warning') || undefined,
    reason: visible(record.reason || (record.warnings?.[0] ?? '')),
    time: record.durationMs === null ? undefined : durationText(record.durationMs),
    feature,
    facts,
    log: visible(record.log),
  };
}

export const create: ReporterFactory = (sink) => {
  const root = newFeature();
  const ids = new Map<Feature, number>();
  const cases = new Spool();
  const log = new Spool();
  const failures: Pick<JsonCase, 'fullName' | 'status' | 'reason' | 'log'>[] = [];
  const write = (text: string) => sink.write(text);

  function idOf(feature: Feature): number {
    if (!ids.has(feature)) ids.set(feature, ids.size);
    return ids.get(feature) as number;
  }

  return gatherRecords({
    log: (text) => log.write(embedded(visible(text)).slice(1, -1)),
    case(record) {
      const levels = levelsOf(root, pathOf(record));
      for (const { totals } of levels) totals[record.status]++;
      cases.write(
        `${cases.length ? ',\n' : ''}${embedded(caseData(record, idOf(levels[levels.length - 1])))}`,
      );
      if (isFailure(record.status) && failures.length < STATIC_FAILURES) {
        failures.push({ ...record, log: clip(record.log, 10_000) });
      }
    },
    end(summary) {
      const features = inOrder(root).map((feature) => ({ ...feature, id: idOf(feature) }));
      write(pageTop(summary, features, failures));
      write('<script type="application/json" id="data">{"cases":[\n');
      cases.drain(write);
      write('\n],"log":"');
      log.drain(write);
      write(`"}</script>\n${pageBottom}`);
    },
  });
};
