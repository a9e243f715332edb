// The comparison behind MEMEQ and MEMNEQ.

import type { Mismatch } from '../../shared/protocol';
import { differenceOf } from './difference';
import { hexdumpDifferences } from './hexdump';
import { bytesOf } from './kinds';
import { describeValue } from './wording';

/** Any buffer view or buffer, or a struct from `ktest/sys`. */
export type Bytes = ArrayBufferView | ArrayBufferLike | object;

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
  const wholeLength = expected.length;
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
  // Fields beyond the size were not compared.
  const difference = expected.length === wholeLength ? differenceOf(expectedValue, seenValue) : undefined;
  const shown = { ...hexdumpDifferences(expected, seen), difference };
  return { values: [expected, seen].map(describeLength), relation, ...shown };
}
