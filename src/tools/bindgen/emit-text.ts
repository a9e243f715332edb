// Spells names, values and lists as TypeScript.

import type { Value } from './model';

const WIDTH = 110;

/** Words that C allows as names, and that a TypeScript module cannot declare or needs for itself. */
const RESERVED = new Set(
  `any arguments as await bigint boolean catch class debugger delete eval export exports extends false finally
  function implements import in infer instanceof interface keyof let module never new null number object package
  private protected public readonly require string super symbol this throw true try typeof undefined unique
  unknown var with yield Infinity NaN Object __dirname __esModule __filename __proto__`.split(/\s+/),
);

export const isReserved = (name: string): boolean => RESERVED.has(name);

export function quote(text: string): string {
  return `'${JSON.stringify(text).slice(1, -1).replaceAll('\\"', '"').replaceAll("'", "\\'")}'`;
}

/** Past 32 bits an integer is a bigint, because `|` and `&` would cut a number short. */
function asExported(value: Value): Value {
  return typeof value === 'bigint' && value >= -(2n ** 31n) && value < 2n ** 32n ? Number(value) : value;
}

export function literal(value: Value): string {
  if (typeof value === 'string') return quote(value);
  if (typeof value === 'number') return Object.is(value, -0) ? '-0' : String(value);
  const digits = value < 1024n ? String(value) : `0x${value.toString(16)}`;
  return typeof asExported(value) === 'bigint' ? `${digits}n` : digits;
}

/** The type of a constant, from its value on each architecture. */
export function typeOfAny(values: (Value | undefined)[]): string {
  const present = values.filter((value) => value !== undefined);
  return [...new Set(present.map((value) => typeof asExported(value)))].join(' | ');
}

/** Puts as many items on a line as fit. */
export function fill(items: string[], indent: string): string {
  const lines: string[] = [];
  for (const item of items) {
    const joined = `${lines.at(-1)} ${item}`;
    if (lines.length > 0 && joined.length <= WIDTH && !joined.includes('\n'))
      lines[lines.length - 1] = joined;
    else lines.push(indent + item);
  }
  return lines.join('\n');
}
