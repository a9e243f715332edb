// Sets of CPUs and of descriptors: a bit for each member.

import { type IntLike, int, refuse } from './arguments';
import { bytesOf, type Memory } from './struct';

function locate(set: Memory, member: IntLike, name: string): [byte: number, bit: number] {
  const index = int(member, name);
  if (index >>> 3 >= bytesOf(set).length) refuse(RangeError, name, 'within the set', member);
  return [index >> 3, 1 << (index & 7)];
}

export function addBit(set: Memory, member: IntLike, name: string): void {
  const [byte, bit] = locate(set, member, name);
  bytesOf(set)[byte] |= bit;
}

export function removeBit(set: Memory, member: IntLike, name: string): void {
  const [byte, bit] = locate(set, member, name);
  bytesOf(set)[byte] &= ~bit;
}

export function hasBit(set: Memory, member: IntLike, name: string): boolean {
  const [byte, bit] = locate(set, member, name);
  return (bytesOf(set)[byte] & bit) !== 0;
}
