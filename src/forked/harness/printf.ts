// One conversion of C's printf.

import { format } from 'node:util';
import { asNumeric, bytesOf, type Numeric } from '../checks/kinds';
import { native } from '../sys/native';

export interface Conversion {
  flags: string;
  width?: number;
  precision?: number;
  length?: string;
  letter: string;
}

/** A sign or `0x`, and what follows it. Zeros pad between the two. */
type Parts = [prefix: string, body: string];

const WIDEST = 9999;
const NARROW: Record<string, number> = { hh: 8, h: 16 };
const RADIX: Record<string, number> = { o: 8, x: 16, X: 16 };

const signOf = (isNegative: boolean, flags: string): string =>
  isNegative ? '-' : flags.includes('+') ? '+' : '';

/** Without a length nothing is cut off, since a number here has no type to say that it should be. */
function asInteger(value: bigint, length: string | undefined, isSigned: boolean): bigint {
  const read = isSigned ? BigInt.asIntN : BigInt.asUintN;
  if (length) return read(NARROW[length] ?? 64, value);
  return isSigned || value >= 0n ? value : read(value >= -(2n ** 31n) ? 32 : 64, value);
}

function integer({ flags, precision = 1, length, letter }: Conversion, value: bigint): Parts {
  const isSigned = 'di'.includes(letter);
  const number = asInteger(value, length, isSigned);
  const magnitude = number < 0n ? -number : number;
  const digits = (number ? magnitude.toString(RADIX[letter] ?? 10) : '').padStart(precision, '0');
  if (isSigned) return [signOf(number < 0n, flags), digits];
  if (!flags.includes('#') || letter === 'u') return ['', digits];
  return letter === 'o' ? ['', digits.replace(/^0?/, '0')] : [number ? '0x' : '', digits];
}

function real({ flags, precision = 6, letter }: Conversion, value: number): Parts {
  const sign = signOf(value < 0 || Object.is(value, -0), flags);
  const magnitude = Math.abs(value);
  if (!Number.isFinite(value)) return [sign, Number.isNaN(value) ? 'nan' : 'inf'];
  const scientific = (decimals: number) => magnitude.toExponential(decimals).replace(/(?<=e.)\d$/, '0$&');
  const places = Math.min(precision, 90);
  if ('fF'.includes(letter)) return [sign, magnitude.toFixed(places)];
  if ('eE'.includes(letter)) return [sign, scientific(places)];
  const decimals = Math.max(places - 1, 0);
  const exponent = Number(scientific(decimals).split('e')[1]);
  const text =
    exponent < -4 || exponent > decimals ? scientific(decimals) : magnitude.toFixed(decimals - exponent);
  return [sign, text.replace(/\.0*(?=e|$)|(?<=\.\d*[1-9])0+(?=e|$)/, '')];
}

const isWhole = (value?: Numeric): value is Numeric => typeof value === 'bigint' || Number.isInteger(value);

function pointer(value: unknown): Parts | undefined {
  const bytes = bytesOf(value);
  const address = bytes ? native.addressOf(bytes) : asNumeric(value === null ? 0 : value);
  if (!isWhole(address)) return;
  return address ? ['0x', BigInt.asUintN(64, BigInt(address)).toString(16)] : ['', '(nil)'];
}

function partsOf(conversion: Conversion, value: unknown): Parts | undefined {
  const { letter, precision } = conversion;
  if (letter === 's') return ['', format('%s', value).slice(0, precision)];
  if (letter === 'p') return pointer(value);
  const number = asNumeric(value);
  if (number !== undefined && /[feg]/i.test(letter)) return real(conversion, Number(number));
  if (!isWhole(number)) return;
  return letter === 'c'
    ? ['', String.fromCharCode(Number(number) & 0xff)]
    : integer(conversion, BigInt(number));
}

/** Nothing, if `value` is not of a type that the conversion takes. */
export function convert(conversion: Conversion, value: unknown): string | undefined {
  const { flags, width = 0, letter } = conversion;
  if (![width, conversion.precision ?? 0].every(Number.isInteger)) return;
  // A negative precision is none.
  const precision =
    (conversion.precision ?? -1) < 0 ? undefined : Math.min(Number(conversion.precision), WIDEST);
  const parts = partsOf({ ...conversion, precision }, value);
  if (!parts) return;
  const [prefix, body] = /[A-Z]/.test(letter) ? parts.map((part) => part.toUpperCase()) : parts;
  const room = Math.min(Math.abs(width), WIDEST);
  if (flags.includes('-') || width < 0) return (prefix + body).padEnd(room);
  const takesZeros = /[feg]/i.test(letter)
    ? /^\d/.test(body)
    : /[diuxo]/i.test(letter) && precision === undefined;
  if (flags.includes('0') && takesZeros) return prefix + body.padStart(room - prefix.length, '0');
  return (prefix + body).padStart(room);
}
