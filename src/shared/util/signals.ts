import { constants } from 'node:os';

const numbers: Record<string, number> = { ...constants.signals };
const LAST_SIGNAL = 64;

export function signalNumber(signal: unknown): number | undefined {
  if (typeof signal === 'string') return Object.hasOwn(numbers, signal) ? numbers[signal] : undefined;
  const valid =
    typeof signal === 'number' && Number.isInteger(signal) && signal >= 1 && signal <= LAST_SIGNAL;
  return valid ? signal : undefined;
}

/** Such as `11 (SIGSEGV)`. */
export function describeSignal(number: number): string {
  const name = Object.keys(numbers).find((each) => numbers[each] === number);
  return name ? `${number} (${name})` : `${number}`;
}
