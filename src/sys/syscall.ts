// Any system call by number.

import { native, type Word } from '../native/addon';
import { afterFork } from '../runtime/identity';
import { decodeResult } from './errno';

export type SyscallArgument = number | bigint | string | ArrayBufferView | object | null;

const STRUCT_BYTES = Symbol.for('ktest.bytes');
/** fork, clone and clone3. */
const FORKING = process.arch === 'x64' ? [57, 56, 435] : [220, 435];

function toWord(value: SyscallArgument, index: number): Word {
  if (value === null || ArrayBuffer.isView(value) || Number.isSafeInteger(value)) return value as Word;
  if (typeof value === 'bigint' && value >= -(2n ** 63n) && value < 2n ** 64n) return value;
  if (typeof value === 'string') return Buffer.from(`${value}\0`);
  const bytes = (value as { [STRUCT_BYTES]?: Uint8Array } | undefined)?.[STRUCT_BYTES];
  if (bytes) return bytes;
  throw new TypeError(
    `syscall: argument ${index + 1} must be a 64-bit integer, string, buffer, struct or null`,
  );
}

/** Returns -1 and sets `errno()` on failure. A result that a number cannot hold exactly is a bigint. */
export function syscall(number: number, ...args: SyscallArgument[]): number | bigint {
  if (args.length > 6) throw new TypeError('syscall: there are at most six arguments');
  const result = decodeResult(native.syscall(number, ...args.map(toWord)));
  if (result === 0 && FORKING.includes(number)) afterFork();
  return result;
}
