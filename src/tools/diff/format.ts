// Writes a comparison for people, or as JSON.

import { clip, jsonText, oneLine } from '../../shared/text';
import { type Comparison, KINDS, type Kind } from './changes';
import type { StoredResult } from './load';
import type { Pair } from './match';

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

export function asText({ changes, unchanged, regressions, doubts }: Comparison): string {
  const kinds = KINDS.filter((kind) => changes[kind].length > 0);
  const sections = kinds.map(
    (kind) => `${TITLES[kind]} (${changes[kind].length}):\n${changes[kind].map(pairLine).join('')}\n`,
  );
  const counts = kinds.map((kind) => {
    const { length } = changes[kind];
    return `${length} ${kind === 'newFailures' && length === 1 ? 'new failure' : TITLES[kind].toLowerCase()}`;
  });
  const verdict = regressions.length ? 'REGRESSION' : 'No regression';
  const summary = `${verdict}: ${[...counts, `${unchanged} unchanged`].join(', ')}`;
  return sections.join('') + [...doubts, summary].map((line) => `${line}\n`).join('');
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

export function asJson({ changes, unchanged, regressions, doubts }: Comparison): string {
  const lists = Object.fromEntries(KINDS.map((kind) => [kind, changes[kind].map(pairRecord)]));
  return `${jsonText({ version: 1, regression: regressions.length > 0, ...lists, unchanged, warnings: doubts }, 2)}\n`;
}
