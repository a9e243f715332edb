// The words for an error number.

import { type Int, int } from '../arguments';
import { native } from '../native';

/** libc's text, such as `'Invalid argument'`. */
export function strerror(errnum: Int): string {
  return native.strerror(int(errnum, 'errnum'));
}
