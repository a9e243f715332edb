// The comparison behind MEMEQ and MEMNEQ.

import { types } from 'node:util';
import type { Mismatch } from '../../shared/protocol';
import { hexdumpDifferences } from './hexdump';
import { describeValue } from './wording';

/** Any buffer view or buffer, or a struct from `ktest/sys`. */
export type Bytes = ArrayBufferView | ArrayBufferLike | object;

const STRUCT_BYTES = Symbol.for('ktest.bytes');

function bytesOf(value: unknown): Uint8Array | undefined {
  if (ArrayBuffer.isView(value)) return new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
  if (types.isAnyArrayBuffer(value)) return new Uint8Array(value);
  return (value as { [STRUCT_BYTES]?: Uint8Array } | undefined)?.[STRUCT_BYTES];
}

const describeLength = ({ length }: Uint8Array): string => `${length} byte${length === 1 ? '' : 's'}`;

export function compareMemory(
  relation: '==' | '!=',
  expectedValue: unknown,
  seenValue: unknown,
  size: unknown,
): Mismatch | undefined {
  let expected = bytesOf(expectedValue);
  let seen = bytesOf(seenValue);
  if (!expected || !seen) {
    return {
      values: [expectedValue, seenValue].map(describeValue),
      relation,
      remark: 'both must be buffers',
    };
  }
  if (size !== undefined) {
    const count = typeof size === 'number' || typeof size === 'bigint' ? Number(size) : Number.NaN;
    // Such as the -1 of a failed read, which must not compare nothing and pass.
    if (!(Number.isInteger(count) && count >= 0 && count <= Math.min(expected.length, seen.length))) {
      const remark = `the size (${describeValue(size)}) does not fit both`;
      return { values: [expected, seen].map(describeLength), relation, remark };
    }
    expected = expected.subarray(0, count);
    seen = seen.subarray(0, count);
  }
  if ((Buffer.compare(expected, seen) === 0) === (relation === '==')) return;
  return { values: [expected, seen].map(describeLength), relation, ...hexdumpDifferences(expected, seen) };
}
