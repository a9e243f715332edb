// Makes a system call from checked arguments, and decodes its result.

import type { Int } from './arguments';
import { decodeResult, loadErrnoNames } from './errno';
import { native, type Register } from './native';

/** A number, unless one of the arguments may be a bigint: then a result beyond 2 ** 53 is a bigint too. */
export type Result<Arguments> = [Extract<Arguments, bigint>] extends [never] ? number : Int;

const enterKernel = native.syscall;
loadErrnoNames();

/** The result is a bigint only where a number would round it. */
export function callWide(number: number, ...args: Register[]): Int {
  return decodeResult(enterKernel(number, ...args));
}

function refuseToRound(number: number, result: Int): never {
  throw new RangeError(
    `system call ${number} returned ${result}, which a number would round: pass a bigint argument, or use syscall64`,
  );
}

export function call(number: number, ...args: Register[]): number {
  const result = decodeResult(enterKernel(number, ...args));
  return typeof result === 'number' ? result : refuseToRound(number, result);
}

const isBigInt = (value: unknown): boolean => typeof value === 'bigint';

/** Keeps the promise of `Result`. */
export function resultFor<Arguments>(number: number, args: unknown[], result: Int): Result<Arguments> {
  if (isBigInt(result) && !args.some(isBigInt)) refuseToRound(number, result);
  return result as Result<Arguments>;
}
