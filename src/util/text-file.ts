// Reads a user's text file whole, however their editor saved it.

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
