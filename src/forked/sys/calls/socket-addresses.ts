// Byte order, and internet addresses from and to text.

import C = require('../generated');

import { type IntLike, input, int, output, refuse } from '../arguments';
import { decodeResult, fail } from '../errno';
import { native } from '../native';
import type { Memory } from '../struct';

export function htons(value: IntLike): number {
  const short = int(value, 'value');
  if (short < -0x8000 || short > 0xffff) refuse(RangeError, 'value', 'within 16 bits', value);
  return ((short & 0xff) << 8) | ((short >> 8) & 0xff);
}

export function htonl(value: IntLike): number {
  const long = int(value, 'value');
  return ((htons(long & 0xffff) << 16) | htons(long >>> 16)) >>> 0;
}

export const ntohs = htons;
export const ntohl = htonl;

const addressSize = (af: IntLike): number => (int(af, 'af') === C.AF_INET6 ? C.in6_addr : C.in_addr).size;

/** 1 on success, 0 if `src` is no address of that family, -1 for an unknown family. */
export function inet_pton(af: IntLike, src: string, dst: Memory): number {
  if (typeof src !== 'string') refuse(TypeError, 'src', 'a string', src);
  return decodeResult(native.parseAddress(int(af, 'af'), src, output(dst, 'dst', addressSize(af))));
}

/** Returns the text, or null for an unknown family. */
export function inet_ntop(af: IntLike, src: Memory): string | null {
  const text = native.formatAddress(int(af, 'af'), input(src, 'src', addressSize(af)));
  if (text === null) fail(C.EAFNOSUPPORT);
  return text;
}
