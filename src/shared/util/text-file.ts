// Reads a user's text file whole, however their editor saved it.

import { isUtf8 } from 'node:buffer';
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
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

/** Far more than any list, setting or source file, and little enough to take apart in memory. */
const LARGEST_FILE = 32 * 2 ** 20;

export const tooLarge = (label: string, limit: number): UserError =>
  new UserError(`${label} is too large: the limit is ${limit / 2 ** 20} MiB`);

/** Stops at `limit` bytes, also on a device or a pipe, whose size is not known. */
export function readUserFile(path: string, limit = LARGEST_FILE): Buffer {
  let fd: number | undefined;
  try {
    fd = openSync(path, 'r');
    const chunks: Buffer[] = [];
    for (let total = 0, next = fstatSync(fd).size; total + next <= limit; next = 0) {
      const chunk = Buffer.allocUnsafe(next || 65536);
      const count = readSync(fd, chunk);
      if (count === 0) return chunks.length === 1 ? chunks[0] : Buffer.concat(chunks);
      chunks.push(count < chunk.length ? Buffer.from(chunk.subarray(0, count)) : chunk);
      total += count;
    }
  } catch (error) {
    throw new UserError(`cannot read ${path}: ${systemErrorText(error)}`);
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
  throw tooLarge(path, limit);
}

export function readTextFile(path: string, limit?: number): string {
  return decodeText(readUserFile(path, limit));
}

/** For text whose every character matters: in a legacy code page, different letters would all read as U+FFFD. */
export function readUnicodeFile(path: string, limit?: number): string {
  const bytes = readUserFile(path, limit);
  const text = decodeText(bytes);
  const isUtf16 = bytes[0] >= 0xfe && bytes[0] + bytes[1] === 0xfe + 0xff;
  if (isUtf16 || (isUtf8(bytes) && !/^.?\0/s.test(text))) return text;
  const line = text.split(/[\0\uFFFD]/, 1)[0].split('\n').length;
  throw new UserError(`${path}:${line}: not UTF-8 text; save the file as UTF-8`);
}
