// Finds a call's arguments as they stand in a source file. Only a failure loads this, and its parser.

import type { ParserOptions } from '@babel/parser';

interface Span {
  type: string;
  start: number;
  end: number;
}

interface Call extends Span {
  callee: Span & { property?: { name?: string } };
  arguments: Span[];
}

const SYNTAX: ParserOptions = {
  sourceType: 'unambiguous',
  plugins: ['typescript', 'decorators', 'decoratorAutoAccessors', 'explicitResourceManagement'],
  errorRecovery: true,
  allowAwaitOutsideFunction: true,
  allowReturnOutsideFunction: true,
  attachComment: false,
};

function findCalls(text: string): Call[] {
  const { parse } = require('@babel/parser') as typeof import('@babel/parser');
  const calls: Call[] = [];
  try {
    for (const pending: unknown[] = [parse(text, SYNTAX).program]; pending.length; ) {
      const node = pending.pop() as Call;
      if (node.type === 'CallExpression' || node.type === 'OptionalCallExpression') calls.push(node);
      for (const [key, child] of Object.entries(node)) {
        if (key !== 'loc' && typeof child === 'object' && child) pending.push(child);
      }
    }
  } catch {
    // The failure is still reported, with its values alone.
  }
  return calls;
}

export class SourceText {
  readonly #lineStarts: number[];
  readonly #arguments = new Map<number, string[]>();
  #calls?: Call[];

  constructor(private readonly text: string) {
    const breaks = Array.from(text.matchAll(/\r\n|[\r\n\u2028\u2029]/g));
    this.#lineStarts = [0, ...breaks.map((match) => match.index + match[0].length)];
  }

  line(line: number): string | undefined {
    const start = this.#lineStarts[line - 1];
    return start === undefined
      ? undefined
      : this.text.slice(start, this.#lineStarts[line]).trimEnd().slice(0, 500);
  }

  /** Each on one line. Empty where the text does not show which argument is which. */
  argumentsAt(line: number, column: number): string[] {
    const offset = this.#lineStarts[line - 1] + column - 1;
    const found = this.#arguments.get(offset) ?? this.#findArguments(offset);
    this.#arguments.set(offset, found);
    return found;
  }

  #findArguments(offset: number): string[] {
    this.#calls ??= findCalls(this.text);
    // V8 points at the callee or at the parenthesis after it.
    const [call] = this.#calls
      .filter(({ start, end, arguments: args }) => start <= offset && offset < (args[0]?.start ?? end))
      .sort((a, b) => a.end - a.start - (b.end - b.start));
    if (!call || /^(?:call|apply|forEach|map)$/.test(call.callee.property?.name ?? '')) return [];
    if (call.arguments.some(({ type }) => type === 'SpreadElement')) return [];
    return call.arguments.map(({ start, end }) => this.text.slice(start, end).replace(/\s*[\r\n]\s*/g, ' '));
  }
}
