// Builds and splits netlink messages and their attributes. An `rtattr` has the same form as an `nlattr`.

import C = require('../generated');

import { type IntLike, int, lengthOf, natural, output, refuse } from '../arguments';
import type { Init } from '../struct';
import { bytesOf, type Memory } from '../struct';

const roundUp = (length: IntLike, step: number): number => Math.ceil(int(length, 'length') / step) * step;

/**
 * `int NLMSG_ALIGN(size_t length)`
 * @see [netlink(3)](https://man7.org/linux/man-pages/man3/netlink.3.html)
 */
export const NLMSG_ALIGN = (length: IntLike): number => roundUp(length, C.NLMSG_ALIGNTO);

/**
 * `int NLMSG_LENGTH(size_t length)`
 * @see [netlink(3)](https://man7.org/linux/man-pages/man3/netlink.3.html)
 */
export const NLMSG_LENGTH = (length: IntLike): number => C.NLMSG_HDRLEN + int(length, 'length');

/**
 * `int NLMSG_SPACE(size_t length)`
 * @see [netlink(3)](https://man7.org/linux/man-pages/man3/netlink.3.html)
 */
export const NLMSG_SPACE = (length: IntLike): number => NLMSG_ALIGN(NLMSG_LENGTH(length));

/**
 * `int NLA_ALIGN(size_t length)`
 * @see [netlink(7)](https://man7.org/linux/man-pages/man7/netlink.7.html)
 */
export const NLA_ALIGN = (length: IntLike): number => roundUp(length, C.NLA_ALIGNTO);

type Part = Memory | string;

/** Every part starts aligned, and the padding after the last is left out. */
function join(parts: Part[]): Buffer {
  const buffers = parts.map((part) => (typeof part === 'string' ? Buffer.from(`${part}\0`) : bytesOf(part)));
  return Buffer.concat(buffers.map((bytes, index) => (index < parts.length - 1 ? padded(bytes) : bytes)));
}

const padded = (bytes: Buffer): Buffer => Buffer.concat([bytes], NLA_ALIGN(bytes.length));

/** A message of these parts, such as a family's header and attributes. `nlmsg_len` is filled in unless given. */
export function packNetlink(header: Init<C.nlmsghdr>, ...parts: Part[]): Buffer {
  const payload = join(parts);
  return padded(join([new C.nlmsghdr({ nlmsg_len: NLMSG_LENGTH(payload.length), ...header }), payload]));
}

/** An attribute of a value, a string with its NUL, or nested attributes. */
export function packAttribute(type: IntLike, ...parts: Part[]): Buffer {
  const payload = join(parts);
  return padded(join([new C.nlattr({ nla_len: C.NLA_HDRLEN + payload.length, nla_type: type }), payload]));
}

/** A record that claims more than is there throws, so that a loop over the records cannot pass by being short. */
function split(memory: Memory, headerSize: number, lengthOfRecord: (rest: Buffer) => number): Buffer[] {
  const records: Buffer[] = [];
  for (let rest = bytesOf(memory); rest.length > 0; ) {
    const length = rest.length < headerSize ? headerSize : lengthOfRecord(rest);
    if (length < headerSize || length > rest.length) {
      refuse(RangeError, `the length of record ${records.length}`, `${headerSize} to ${rest.length}`, length);
    }
    records.push(rest.subarray(0, length));
    rest = rest.subarray(NLA_ALIGN(length));
  }
  return records;
}

/** The messages in the first `length` bytes, which is what `recv` returned. They are views of `memory`. */
export function unpackNetlink(
  memory: Memory,
  length: IntLike = lengthOf(memory, 'memory'),
): { header: C.nlmsghdr; data: Buffer }[] {
  output(memory, 'memory', natural(length, 'length'));
  const received = bytesOf(memory).subarray(0, Number(length));
  return split(received, C.NLMSG_HDRLEN, (rest) => C.nlmsghdr.at(rest).nlmsg_len).map((message) => ({
    header: C.nlmsghdr.at(message),
    data: message.subarray(C.NLMSG_HDRLEN),
  }));
}

/** The attributes in `memory`, as views of it. `type` is without `NLA_F_NESTED` and `NLA_F_NET_BYTEORDER`. */
export function unpackAttributes(memory: Memory): { type: number; data: Buffer }[] {
  return split(memory, C.NLA_HDRLEN, (rest) => C.nlattr.at(rest).nla_len).map((attribute) => ({
    type: C.nlattr.at(attribute).nla_type & C.NLA_TYPE_MASK,
    data: attribute.subarray(C.NLA_HDRLEN),
  }));
}
