// Records what a test threw.

import { inspect } from 'node:util';
import { CompileError } from '../../shared/loader/compiled';
import type { FailureRecord, Site } from '../../shared/protocol';
import { DeclarationError } from '../harness/registry';
import { isStop } from '../harness/stop';
import { recordFailure } from './journal';

const FRAME = /^\s+at (?:.*? \()?(?:async )?((?:file:\/\/)?\/.*?):(\d+):(\d+)\)?(?: \{)?$/m;

function firstFrame(text: string): Site | undefined {
  const match = FRAME.exec(text);
  return match ? { file: match[1], line: Number(match[2]), column: Number(match[3]) } : undefined;
}

function describe(error: unknown): string {
  if (!(error instanceof Error)) return `Thrown: ${inspect(error)}`;
  const stack = String(error.stack);
  if (!stack.includes('\n    at ')) return `${error.name}: ${error.message}`;
  // The message of node:assert already shows the properties that inspect would add.
  return error.name === 'AssertionError' ? stack : inspect(error);
}

export function failureOf(error: unknown, prefix: string): FailureRecord {
  try {
    if (error instanceof DeclarationError || error instanceof CompileError)
      return { type: 'error', text: error.message, site: error.site };
    const text = describe(error);
    return { type: 'error', text: prefix + text, site: firstFrame(text) };
  } catch {
    return { type: 'error', text: `${prefix}Thrown: a value that cannot be inspected` };
  }
}

export function recordThrown(error: unknown, prefix = ''): void {
  try {
    if (isStop(error)) return;
  } catch {
    // Not one of ours, which can be read.
  }
  recordFailure(failureOf(error, prefix));
}
