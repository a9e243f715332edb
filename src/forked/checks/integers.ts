// Integers that differ here and would be equal in C.

import type { Numeric } from './kinds';

const isInteger = (value: Numeric): boolean => typeof value === 'bigint' || Number.isInteger(value);

/** Says how to write it, if one operand is the other's 32 or 64 bits with a sign. */
export function signMixUp(a: Numeric, b: Numeric): string | undefined {
  const [signed, unsigned] = a < b ? [a, b] : [b, a];
  if (!(signed < 0 && unsigned >= 2 ** 31 && isInteger(signed) && isInteger(unsigned))) return;
  const bits = [32, 64].find(
    (width) => unsigned < 2 ** width && BigInt.asIntN(width, BigInt(unsigned)) === BigInt(signed),
  );
  if (!bits) return;
  const isNumber = typeof signed === 'number';
  const way =
    isNumber && bits === 32 ? 'x >>> 0' : `BigInt.asUintN(${bits}, ${isNumber ? 'BigInt(x)' : 'x'})`;
  return `these are the same ${bits} bits, signed and unsigned; write the signed one as ${way}`;
}

/** Says so, if one operand is what becomes of the other's 64 bits when they are written without an `n`. */
export function roundingMixUp(a: Numeric, b: Numeric): string | undefined {
  const isRounded = (number: Numeric, exact: Numeric) =>
    typeof number === 'number' &&
    Math.abs(number) > 2 ** 53 &&
    (typeof exact === 'bigint' || Number.isSafeInteger(exact)) &&
    [BigInt.asIntN, BigInt.asUintN].some((read) => Number(read(64, BigInt(exact))) === number);
  if (isRounded(a, b) || isRounded(b, a))
    return 'a number beyond 2 ** 53 has lost its low bits; write it as a bigint';
}
