// Terminal colours, and when to use them.

import type { Status } from '../../../shared/events';

type Paint = (text: string) => string;

export type Colours = Record<Status | 'bold' | 'dim' | 'expected' | 'seen', Paint>;

export function wantsColour(isTerminal: boolean): boolean {
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
  if (NO_COLOR) return false;
  if (FORCE_COLOR) return FORCE_COLOR !== '0' && FORCE_COLOR !== 'false';
  return isTerminal && TERM !== 'dumb';
}

export function colours(enabled: boolean): Colours {
  const paint =
    (code: string): Paint =>
    (text) =>
      enabled && text ? `\x1b[${code}m${text}\x1b[0m` : text;
  return {
    pass: paint('32'),
    fail: paint('1;31'),
    error: paint('1;31'),
    missing: paint('1;31'),
    skip: paint('33'),
    xfail: paint('36'),
    xpass: paint('35'),
    bold: paint('1'),
    dim: paint('2'),
    expected: paint('1;32'),
    seen: paint('1;31'),
  };
}
