import type { ResultEvent } from '../shared/events';
import { oneLine } from '../shared/text';
import { writeAll } from '../shared/util/write-all';

/** On standard error, which leaves the stream as the C harness writes it; as a comment, in case the two are joined. */
export function warn(text: string): void {
  try {
    writeAll(2, `# ktest: ${text}\n`);
  } catch {
    // Nobody is listening.
  }
}

export function showWarnings(event: ResultEvent): void {
  if (event.type !== 'case-end') return;
  for (const text of event.warnings ?? []) warn(oneLine(`warning: ${event.fullName}: ${text}`));
}
