// The YAML block that TAP allows behind a result line. Nothing inside it is a result.

import type { Case } from './event-writer';
import { bodyOf, isStructure, type Line } from './syntax';

export class YamlBlock {
  private ended = false;

  private constructor(private readonly opening: Line) {}

  static openedBy(line: Line, result: Line): YamlBlock | undefined {
    if (line.text[line.start] !== '-' || line.marks !== result.marks || line.column <= result.column) return;
    return bodyOf(line).trimEnd() === '---' ? new YamlBlock(line) : undefined;
  }

  /** Whether the block is over before `line`. One that lacks its `...` ends where TAP goes on further out. */
  endsBefore(line: Line): boolean {
    if (this.ended) return true;
    return !this.holds(line) && (isStructure(line) || line.kind === 'bail-out' || line.marks > 0);
  }

  holds({ text }: Line): boolean {
    const { text: opening, start } = this.opening;
    return text.startsWith(opening.slice(0, start));
  }

  /** Adds a line of the block to the case above it. */
  read(line: Line, result: Case | undefined): void {
    const text = line.text.slice(this.opening.start);
    this.ended = text.trimEnd() === '...';
    if (this.ended || !result) return;
    const [, key, value] = /^(duration_ms|message|error): +(.*)$/s.exec(text) ?? [];
    if (key === 'duration_ms' && Number(value) >= 0) {
      result.durationMs = Number(value);
      return;
    }
    if (key && result.status === 'fail' && !/^[|>]/.test(value)) {
      result.reason ||= value.replace(/^(['"])(.*)\1$/s, '$2');
    }
    result.log.push({ text, origin: 'quoted' });
  }
}
