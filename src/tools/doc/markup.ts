// The catalogue as Markdown or reStructuredText: a heading and a table for each feature.

import { oneLine } from '../../shared/text';
import type { Catalogue, Entry } from './catalogue';

/** `heading` and `table` get text that `literal` has made safe. */
interface Syntax {
  literal(text: string): string;
  heading(text: string, depth: number): string;
  table(rows: string[][]): string;
}

const COLUMNS: [title: string, cell: (entry: Entry) => string][] = [
  ['Case', ({ name }) => name],
  ['Description', ({ description }) => description],
  ['Needs', ({ needs }) => needs],
  ['Attributes', ({ attributes }) => attributes],
  ['Source', ({ file, line }) => (line ? `${file}:${line}` : file)],
  ['Result', ({ status, reason }) => (reason ? `${status}: ${reason}` : status)],
];

const markdownSyntax: Syntax = {
  // An underscore within a word has no meaning, and `CONFIG_TLS` should stay easy to grep for.
  literal: (text) =>
    text.replace(/[\\`*[\]|~#$&]|(?<![a-z\d])_|_(?![a-z\d])/gi, '\\$&').replaceAll('<', '&lt;'),
  heading: (text, depth) => `${'#'.repeat(Math.min(depth + 1, 6))} ${text}`,
  table: ([titles, ...rows]) =>
    [titles, titles.map(() => '---'), ...rows].map((row) => `| ${row.join(' | ')} |`).join('\n'),
};

const UNDERLINES = '=-~^"+';

const rstSyntax: Syntax = {
  literal(text) {
    const escaped = text.replace(/[\\`*|@]|_(?![a-z\d])|:(?! |\d+$)/gi, '\\$&');
    // An escaped space shows as nothing, and keeps a cell from opening a list, a directive or the like.
    return /^(?:\W|\w+[.)](?: |$))/.test(escaped) ? `\\ ${escaped}` : escaped;
  },
  heading(text, depth) {
    // A character beyond ASCII may take two columns, and a longer line does no harm.
    const width = Math.max(text.replace(/[^ -~]/g, '..').length, 4);
    return `${text}\n${UNDERLINES[Math.min(depth, UNDERLINES.length - 1)].repeat(width)}`;
  },
  table(rows) {
    const cells = rows.flatMap((row) =>
      row.map((cell, column) => `   ${column ? ' ' : '*'} - ${cell}`.trimEnd()),
    );
    return `.. list-table::\n   :header-rows: 1\n\n${cells.join('\n')}`;
  },
};

function write({ title, sections }: Catalogue, syntax: Syntax): string {
  const literal = (text: string) => syntax.literal(oneLine(text).replace(/\s+/g, ' ').trim());
  const blocks = sections.flatMap(({ path, summary, entries }) => {
    const opening = [syntax.heading(literal(path.join('/') || title), path.length), summary];
    if (!entries.length) return opening;
    const columns = COLUMNS.filter(([, cell]) => entries.some(cell));
    const rows = entries.map((entry) => columns.map(([, cell]) => literal(cell(entry))));
    return [...opening, syntax.table([columns.map(([name]) => name), ...rows])];
  });
  return `${blocks.join('\n\n')}\n`;
}

export const markdown = (catalogue: Catalogue) => write(catalogue, markdownSyntax);
export const rst = (catalogue: Catalogue) => write(catalogue, rstSyntax);
