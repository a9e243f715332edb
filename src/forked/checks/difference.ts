// Gathers what differs between two strings or two structs. A case's journal is small, so this keeps only a part.

import { inspect } from 'node:util';
import type { Difference, FieldDifference } from '../../shared/difference';
import { bytesOf, isNumeric } from './kinds';
import { describeNumber, describeValue } from './wording';

const MOST_CHARACTERS = 8192;
const LINES_BEFORE = 3;
const MOST_FIELDS = 32;
const MOST_BYTES = 16;

function commonLength(a: ArrayLike<unknown>, b: ArrayLike<unknown>): number {
  let length = 0;
  while (length < a.length && a[length] === b[length]) length++;
  return length;
}

function textDifference(expected: string, seen: string): Difference | undefined {
  // The failure's first line shows short ones well enough.
  if ([expected, seen].every((text) => text.length <= 40 && !text.includes('\n'))) return;
  const common = commonLength(expected, seen);
  const before = expected.slice(0, common).split('\n');
  const context = before.slice(-LINES_BEFORE - 1).join('\n');
  const start = common - Math.min(context.length, MOST_CHARACTERS / 2);
  const end = start + MOST_CHARACTERS;
  return {
    kind: 'text',
    expected: expected.slice(start, end),
    seen: seen.slice(start, end),
    firstLine: before.length - expected.slice(start, common).split('\n').length + 1,
    isCut: Math.max(expected.length, seen.length) > end,
  };
}

/** The fields of a struct or the elements of a C array, which is what they show to `inspect`. */
function membersOf(value: unknown): Record<string, unknown> | undefined {
  if (ArrayBuffer.isView(value) || !bytesOf(value)) return;
  return (value as { [inspect.custom]?(): Record<string, unknown> })[inspect.custom]?.();
}

/** An array of `char` that holds a C string and nothing after it. */
function textIn(bytes: Uint8Array): string | undefined {
  if (bytes.length > MOST_CHARACTERS) return;
  return /^([ -~]{0,256})\0+$/.exec(Buffer.from(bytes).toString('latin1'))?.[1];
}

function bytesDifference(name: string, a: Uint8Array, b: Uint8Array): FieldDifference {
  const texts = [a, b].map(textIn);
  if (!texts.includes(undefined) && texts[0] !== texts[1])
    return { name, expected: describeValue(texts[0]), seen: describeValue(texts[1]) };
  const start = Math.max(a.length, b.length) > MOST_BYTES ? commonLength(a, b) : 0;
  const [expected, seen] = [a, b].map((bytes) => {
    const shown = Buffer.from(bytes.subarray(start, start + MOST_BYTES)).toString('hex');
    return (shown.match(/../g)?.join(' ') ?? 'nothing') + (bytes.length > start + MOST_BYTES ? ' ...' : '');
  });
  return { name: start ? `${name}[${start}...]` : name, expected, seen };
}

function* differingFields(name: string, expected: unknown, seen: unknown): Generator<FieldDifference> {
  const [a, b] = [expected, seen].map(bytesOf);
  if (a && b ? Buffer.compare(a, b) === 0 : Object.is(expected, seen)) return;
  const [left, right] = [expected, seen].map(membersOf);
  if (left && right) {
    for (const key of Object.keys({ ...left, ...right })) {
      const inner = Array.isArray(left) ? `${name}[${key}]` : [name, key].filter(Boolean).join('.');
      yield* differingFields(inner, left[key], right[key]);
    }
  } else if (a && b) {
    yield bytesDifference(name, a, b);
  } else {
    // A field of -1 has no errno.
    const inWords = (value: unknown) =>
      isNumeric(value) ? describeNumber(value) : value === undefined ? 'nothing' : describeValue(value);
    yield { name, expected: inWords(expected), seen: inWords(seen) };
  }
}

function structDifference(expected: unknown, seen: unknown): Difference | undefined {
  if (!membersOf(expected) || !membersOf(seen)) return;
  if (Object.getPrototypeOf(expected) !== Object.getPrototypeOf(seen)) return;
  const fields = [...differingFields('', expected, seen)];
  if (fields.length === 0) return;
  return { kind: 'fields', fields: fields.slice(0, MOST_FIELDS), unlisted: fields.slice(MOST_FIELDS).length };
}

export function differenceOf(expected: unknown, seen: unknown): Difference | undefined {
  if (typeof expected === 'string' && typeof seen === 'string') return textDifference(expected, seen);
  try {
    return structDifference(expected, seen);
  } catch {
    // A throw from here could be caught by the test before its failure is recorded.
    return undefined;
  }
}
