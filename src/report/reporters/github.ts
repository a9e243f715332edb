// GitHub Actions' workflow commands: an annotation for each failed check, failed case and warning.

import { relative, resolve } from 'node:path';
import { type CaseResult, isFailure, type LogEvent } from '../../shared/events';
import { clip, LINE_BREAK, oneLine, visible } from '../../shared/text';
import type { ReporterFactory } from './reporter';
import { countsInWords } from './summary-text';

/** GitHub shows only ten of each kind for a step. */
const MOST_FOR_A_CASE = 10;

/** With no line break left, no text of the user's can open a command. `##[` opens one anywhere in a line. */
const escapeMessage = (text: string): string =>
  visible(text).replaceAll('%', '%25').replace(LINE_BREAK, '%0A').replaceAll('##[', '## [');

const escapeProperty = (text: string): string =>
  escapeMessage(oneLine(text)).replaceAll(':', '%3A').replaceAll(',', '%2C');

function annotation(
  level: string,
  result: CaseResult,
  { text, location }: Pick<LogEvent, 'text' | 'location'>,
): string {
  const path = location?.file ?? result.file;
  const { GITHUB_WORKSPACE: workspace } = process.env;
  const file = path && workspace ? relative(workspace, resolve(path)) : path;
  const properties = Object.entries({
    file,
    line: location?.line,
    col: location?.column,
    title: result.fullName,
  })
    .filter(([, value]) => value)
    .map(([name, value]) => `${name}=${escapeProperty(clip(String(value), 255))}`);
  return `::${level} ${properties.join(',')}::${escapeMessage(clip(text, 4000))}\n`;
}

export const create: ReporterFactory = (sink) => {
  let failures: LogEvent[] = [];
  return (event) => {
    if (event.type === 'case-start') failures = [];
    else if (event.type === 'log' && event.kind === 'failure' && failures.length < MOST_FOR_A_CASE)
      failures.push(event);
    else if (event.type === 'case-end') {
      const { status, reason, warnings = [] } = event;
      const isExplained =
        failures.length > 0 && (!reason || failures.some(({ text }) => text.includes(reason)));
      const errors = isFailure(status)
        ? [...failures, ...(isExplained ? [] : [{ text: reason || status }])]
        : [];
      for (const error of errors) sink.write(annotation('error', event, error));
      for (const text of warnings) sink.write(annotation('warning', event, { text }));
    } else if (event.type === 'run-end') {
      sink.write(
        `${
          countsInWords(event.totals)
            .map(([, words]) => words)
            .join(', ') || 'No cases'
        }\n`,
      );
    }
  };
};
