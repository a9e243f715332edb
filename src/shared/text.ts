// Makes a case's names and logs safe to show as plain text.

import type { LogEvent } from './events';

/** Everything that some consumer takes for the end of a line (Python's `splitlines` is the widest). */
// biome-ignore lint/suspicious/noControlCharactersInRegex: these are the characters to find
export const LINE_BREAK = /\r\n|[\n\r\v\f\x1c-\x1e\x85\u2028\u2029]/g;
const OTHER_LINE_BREAK = new RegExp(`(?!\\n)(?:${LINE_BREAK.source})`, 'g');
// biome-ignore lint/suspicious/noControlCharactersInRegex: these are the characters to find
const CONTROL = /[\x00-\x08\x0e-\x1b\x1f\x7f-\x84\x86-\x9f\u061c\u200e\u200f\u202a-\u202e\u2066-\u2069]/g;

/** Nearly all text is plain ASCII, and one test for that is much quicker than the replacements. */
const NOT_PLAIN = /[^ -~]/;

function spellOut(char: string): string {
  const code = char.charCodeAt(0);
  return code > 0xff
    ? `\\u${code.toString(16).padStart(4, '0')}`
    : `\\x${code.toString(16).padStart(2, '0')}`;
}

const SPELLINGS = Array.from({ length: 0xa0 }, (_, code) => spellOut(String.fromCharCode(code)));
const PIECE = 8192;

/** Spells out control characters, which could otherwise redraw a terminal, reorder a line or make the stream look binary. */
export function visible(text: string): string {
  if (text.length <= PIECE)
    return text.replace(CONTROL, (char) => SPELLINGS[char.charCodeAt(0)] ?? spellOut(char));
  // One call with millions of matches would take most of a gigabyte.
  let shown = '';
  for (let at = 0; at < text.length; at += PIECE) shown += visible(text.slice(at, at + PIECE));
  return shown;
}

/** Visible text in which `prefix` opens every line but the first. */
export function continuedLines(text: string, prefix: string): string {
  if (!NOT_PLAIN.test(text)) return text;
  return visible(text).replace(OTHER_LINE_BREAK, '\n').split('\n').join(`\n${prefix}`);
}

export function oneLine(text: string): string {
  if (!NOT_PLAIN.test(text)) return text;
  return visible(text.replace(LINE_BREAK, ' '));
}

/** The text of a log event, behind the place it came from. */
export function logText({ text, location, test }: LogEvent): string {
  if (!location) return test === undefined ? text : `${test}: ${text}`;
  return `${location.file}:${location.line}:${test ?? ''}:${text}`;
}

/** JSON with the controls escaped that `JSON.stringify` leaves, as a terminal would obey them. */
export function jsonText(value: unknown, indent?: number): string {
  return JSON.stringify(value, null, indent).replace(
    /[\x7f-\x9f\u061c\u200e\u200f\u202a-\u202e\u2066-\u2069]/g,
    (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** What XML forbids or its readers change, beyond the controls. With the `u` flag, only lone surrogates match. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: these are the characters to find
const NOT_XML = /[\v\f\r\x1c-\x1e\x85\ud800-\udfff\ufffe\uffff]/gu;
const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

/** Text for an element or a quoted attribute of XML or HTML. */
export function markupText(text: string): string {
  return visible(text.replaceAll('\r\n', '\n'))
    .replace(NOT_XML, spellOut)
    .replace(/[&<>"]/g, (char) => ENTITIES[char]);
}

export function clip(text: string, longest = 2000): string {
  return text.length > longest ? `${text.slice(0, longest).replace(/[\ud800-\udbff]$/, '')}...` : text;
}

/** A copy, since a slice of a log would keep the whole block that it was cut from alive. */
export const detached = (text: string): string => Buffer.from(text).toString();
