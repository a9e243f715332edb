// Reads a user's text file whole, however their editor saved it.

import { isUtf8 } from 'node:buffer';
import { readFileSync } from 'node:fs';
import { UserError } from './user-error';

/** Decodes UTF-8, or UTF-16 with a byte-order mark, and drops the mark. */
export function decodeText(bytes: Buffer): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return bytes.toString('utf16le', 2);
  if (bytes[0] === 0xfe && bytes[1] === 0xff) {
    return Buffer.from(bytes.subarray(2, bytes.length & ~1))
      .swap16()
      .toString('utf16le');
  }
  return bytes.toString('utf8').replace(/^\uFEFF/, '');
}

/** The cause alone, from a message such as "ENOENT: no such file or directory, open 'x'". */
export function systemErrorText(error: unknown): string {
  const { message } = error as Error;
  return /^E[A-Z0-9]+: ([^,]+)/.exec(message)?.[1] ?? message;
}

export function readUserFile(path: string): Buffer {
  try {
    return readFileSync(path);
  } catch (error) {
    throw new UserError(`cannot read ${path}: ${systemErrorText(error)}`);
  }
}

export function readTextFile(path: string): string {
  return decodeText(readUserFile(path));
}

/** For text whose every character matters: in a legacy code page, different letters would all read as U+FFFD. */
export function readUnicodeFile(path: string): string {
  const bytes = readUserFile(path);
  const text = decodeText(bytes);
  const isUtf16 = bytes[0] >= 0xfe && bytes[0] + bytes[1] === 0xfe + 0xff;
  if (isUtf16 || (isUtf8(bytes) && !/^.?\0/s.test(text))) return text;
  const line = text.split(/[\0\uFFFD]/, 1)[0].split('\n').length;
  throw new UserError(`${path}:${line}: not UTF-8 text; save the file as UTF-8`);
}
