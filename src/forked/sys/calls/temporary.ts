// Files and folders with names of their own.

import C = require('../generated');

import { refuse, viewOf } from '../arguments';
import { fail, lastCall, setErrno } from '../errno';
import { bytesOf, cString, type Memory } from '../struct';
import { open } from './files';
import { mkdir } from './paths';

const PLACEHOLDER = 'XXXXXX';
const LETTERS = 'abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789';
const ATTEMPTS = 1000;

function bytesOfTemplate(template: Memory | string): Buffer {
  if (typeof template === 'string') return Buffer.from(template);
  return bytesOf(viewOf(template) ?? refuse(TypeError, 'template', 'a buffer view or a string', template));
}

/** Fills in the end of `template` until `create` finds the name free. */
function createUnique(template: Buffer, create: (path: Buffer) => number): number {
  const path = template.includes(0) ? template.subarray(0, template.indexOf(0)) : template;
  const end = path.subarray(-PLACEHOLDER.length);
  if (end.toString() !== PLACEHOLDER) return fail(C.EINVAL);
  const before = lastCall.errno;
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    for (const index of end.keys()) end[index] = LETTERS.charCodeAt(Math.random() * LETTERS.length);
    const result = create(Buffer.concat([path], path.length + 1));
    if (result >= 0) setErrno(before);
    if (result >= 0 || lastCall.errno !== C.EEXIST) return result;
  }
  return -1;
}

/**
 * `int mkstemp(char *template)`
 *
 * A `template` in a buffer is left holding the name. A string will do where the name is of no interest.
 * @see [mkstemp(3)](https://man7.org/linux/man-pages/man3/mkstemp.3.html)
 */
export function mkstemp(template: Memory | string): number {
  return createUnique(bytesOfTemplate(template), (path) =>
    open(path, C.O_RDWR | C.O_CREAT | C.O_EXCL, 0o600),
  );
}

/**
 * `char *mkdtemp(char *template)`
 *
 * Returns the name, or null. A `template` in a buffer is left holding it too.
 * @see [mkdtemp(3)](https://man7.org/linux/man-pages/man3/mkdtemp.3.html)
 */
export function mkdtemp(template: Memory | string): string | null {
  const bytes = bytesOfTemplate(template);
  return createUnique(bytes, (path) => mkdir(path, 0o700)) < 0 ? null : cString(bytes);
}
