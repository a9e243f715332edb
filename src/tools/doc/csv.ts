// The catalogue as CSV (RFC 4180): a row for each case.

import { type Feature, passRate } from '../../report/reporters/features';
import { LINE_BREAK, visible } from '../../shared/text';
import type { Catalogue } from './catalogue';

const COLUMNS = ['feature', 'name', 'file', 'line', 'description', 'needs', 'attributes'] as const;

function field(value: string | number): string {
  const text = visible(String(value)).replace(LINE_BREAK, '\n');
  // A spreadsheet would run such text as a formula.
  const inert = /^\s*[=+\-@]/.test(text) ? `'${text}` : text;
  return /[",;\t\n]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

function rates(levels: Feature[]): string {
  return levels
    .map(({ path, totals }) => `${path.join('/') || 'all'}: ${passRate(totals).percent}`)
    .join(', ');
}

export function csv({ hasResults, sections }: Catalogue): string {
  const rows = sections.flatMap(({ levels, entries }) =>
    entries.map((entry) => [
      ...COLUMNS.map((column) => entry[column]),
      ...(hasResults ? [entry.status, entry.reason, rates(levels)] : []),
    ]),
  );
  const titles = [...COLUMNS, ...(hasResults ? ['status', 'reason', 'pass_rates'] : [])];
  return [titles, ...rows].map((row) => `${row.map(field).join(',')}\r\n`).join('');
}
