// Formats a message as `console.log` does, and also knows those conversions of C's printf that it lacks.

import { format as consoleFormat } from 'node:util';
import { lastCall } from '../sys/errno';
import { native } from '../sys/native';
import { convert } from './printf';

/** First what `console.log` knows. A space is no flag here, or `50% of` would be a conversion. */
const CONVERSION =
  /%[%sdifjoOc]|%m(?!\w)|%([-+#0]*)([1-9]\d{0,3}|\*)?(?:\.(\d{0,2}|\*))?(hh|ll|[hlLqjzt])?([diuxXopfFeEgGsc])/g;
const TAKES_ARGUMENT = /^%[sdifjoOc]$/;

/** A conversion of C's stays as it is unless an argument of its type is left over for it. */
export function format(message: unknown[]): string {
  const [template, ...rest] = message;
  if (typeof template !== 'string' || !template.includes('%')) return consoleFormat(...message);
  let spare =
    rest.length - (template.match(CONVERSION) ?? []).filter((each) => TAKES_ARGUMENT.test(each)).length;
  const taken: unknown[] = [];
  const rewritten = template.replace(CONVERSION, (whole, flags, width, precision, length, letter) => {
    if (whole === '%m') return native.strerror(lastCall.errno);
    if (TAKES_ARGUMENT.test(whole)) taken.push(...rest.splice(0, 1));
    if (!letter) return whole;
    const needed = whole.split('*').length;
    const args = rest.slice(0, needed);
    const numberFor = (text?: string) =>
      text === undefined ? text : Number(text === '*' ? args.shift() : text);
    const conversion = { flags, width: numberFor(width), precision: numberFor(precision), length, letter };
    const text = needed <= spare ? convert(conversion, args[0]) : undefined;
    if (text === undefined) return whole;
    spare -= needed;
    rest.splice(0, needed);
    taken.push(text);
    return '%s';
  });
  return consoleFormat(rewritten, ...taken, ...rest);
}
