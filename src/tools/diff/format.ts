// Writes a comparison for people, or as JSON.

import { clip, jsonText, oneLine } from '../../shared/text';
import { type Comparison, KINDS, type Kind, type Pair } from './changes';
import type { StoredResult } from './stored-run';

const TITLES: Record<Kind, string> = {
  newFailures: 'New failures',
  missing: 'Never reported',
  gone: 'Gone',
  newlySkipped: 'Newly skipped',
  fixed: 'Fixed',
  changed: 'Changed',
  added: 'Added',
  stillFailing: 'Still failing',
};

const subject = ({ before, after }: Pair) => (after ?? before) as StoredResult;

function pairLine(pair: Pair): string {
  const { before, after } = pair;
  const change = `${before?.status ?? 'absent'} -> ${after?.status ?? 'absent'}`;
  const reason = after?.reason ? `: ${clip(after.reason, 200)}` : '';
  return `  ${oneLine(`${subject(pair).fullName}  (${change})${reason}`)}\n`;
}

export function* asText({ counts, pairsOf, unchanged, regressions, doubts }: Comparison): Iterable<string> {
  const kinds = KINDS.filter((kind) => counts[kind] > 0);
  for (const kind of kinds) {
    yield `${TITLES[kind]} (${counts[kind]}):\n`;
    for (const pair of pairsOf(kind)) yield pairLine(pair);
    yield '\n';
  }
  const parts = kinds.map((kind) =>
    kind === 'newFailures' && counts[kind] === 1
      ? '1 new failure'
      : `${counts[kind]} ${TITLES[kind].toLowerCase()}`,
  );
  const verdict = regressions.length ? 'REGRESSION' : 'No regression';
  const summary = `${verdict}: ${[...parts, `${unchanged} unchanged`].join(', ')}`;
  for (const line of [...doubts, summary]) yield `${line}\n`;
}

function pairRecord(pair: Pair) {
  const { name, file, fullName } = subject(pair);
  const { before, after } = pair;
  return {
    name,
    file,
    fullName,
    old: before?.status ?? null,
    new: after?.status ?? null,
    reason: after?.reason ?? '',
  };
}

export function* asJson({ counts, pairsOf, unchanged, regressions, doubts }: Comparison): Iterable<string> {
  yield `{\n  "version": 1,\n  "regression": ${regressions.length > 0},\n`;
  for (const kind of KINDS) {
    yield `  "${kind}": [`;
    let separator = '';
    for (const pair of pairsOf(kind)) {
      yield separator + `\n${jsonText(pairRecord(pair), 2)}`.replaceAll('\n', '\n    ');
      separator = ',';
    }
    yield counts[kind] > 0 ? '\n  ],\n' : '],\n';
  }
  yield `${jsonText({ unchanged, warnings: doubts }, 2).slice(2)}\n`;
}
