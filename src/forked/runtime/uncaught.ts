// Records what a test threw.

import { inspect } from 'node:util';
import { CompileError } from '../../shared/loader/compiled';
import type { Site } from '../../shared/protocol';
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

export function recordThrown(error: unknown, prefix = ''): void {
  try {
    if (isStop(error)) return;
    if (error instanceof DeclarationError || error instanceof CompileError) {
      recordFailure({ type: 'error', text: error.message, site: error.site });
    } else {
      const text = describe(error);
      recordFailure({ type: 'error', text: prefix + text, site: firstFrame(text) });
    }
  } catch {
    recordFailure({ type: 'error', text: `${prefix}Thrown: a value that cannot be inspected` });
  }
}
