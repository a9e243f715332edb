// From memory to its address, and back.

import { type IntLike, long, natural, refuse, viewOf } from './arguments';
import { native } from './native';
import type { Memory } from './struct/types';

/** The address of the first byte. It stays valid for as long as the memory is referred to. */
export function addressOf(memory: Memory): bigint {
  return native.addressOf(viewOf(memory) ?? refuse(TypeError, 'memory', 'a buffer view or a struct', memory));
}

/**
 * A view of `length` bytes at `address`. Nothing is copied or checked: a bad access is a real SIGSEGV or SIGBUS.
 *
 * @example
 * const page = memoryAt(mmap(null, 4096, PROT_READ, MAP_PRIVATE, fd, 0), 4096);
 */
export function memoryAt(address: IntLike, length: IntLike): Buffer {
  const start = BigInt.asUintN(64, BigInt(long(address, 'address')));
  if (BigInt.asIntN(64, start) === -1n) refuse(RangeError, 'address', 'that of a mapping', 'MAP_FAILED');
  const size = natural(length, 'length');
  // Node takes a buffer at address 0 for an empty one, so that one starts just below.
  const lead = start === 0n ? 16 : 0;
  const buffer = native.bufferAt(start - BigInt(lead), size + lead);
  return Buffer.from(buffer, lead, size);
}
