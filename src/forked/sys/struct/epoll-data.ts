// The `data` of an `epoll_event`. It is the kernel's `__u64`, and reads as a bigint; libc makes a union of it, and
// C tests write `event.data.fd`. To be both, bigints get the union's members once such a field has been read.

import { union } from './declare';
import { isMemory } from './memory';
import { type Codec, scalars } from './scalars';
import { codecOf } from './struct-type';

const MEMBERS = { ptr: 'ptr', fd: 'i32', u32: 'u32', u64: 'u64' } as const;
const REMEMBERED_READS = 16;

const epoll_data = union(MEMBERS, { name: 'epoll_data' });

interface Read {
  value: bigint;
  view: DataView;
  offset: number;
  /** Whether one of its members has been read or set since. */
  isSpent: boolean;
}

/** The latest first. A bigint does not know where it came from, so this is how an assignment finds its event. */
const reads: Read[] = [];

const isSameField = (a: Read, b: Read): boolean =>
  a.view.buffer === b.view.buffer && a.view.byteOffset + a.offset === b.view.byteOffset + b.offset;

/** In `a.data.fd = b.data.fd`, `b` is read last. Rather than guess, this refuses all but the plain assignment. */
function targetOf(value: bigint, member: string): Read {
  const [last] = reads;
  const candidates = reads.filter((read) => !read.isSpent && read.value === value);
  if (candidates[0] !== last || !candidates.every((read) => isSameField(read, last))) {
    throw new TypeError(
      `cannot tell whose data.${member} this sets: write event.data = { ${member}: value }`,
    );
  }
  return last;
}

function giveBigIntsMembers(): void {
  for (const [member, type] of Object.entries(MEMBERS)) {
    Object.defineProperty(BigInt.prototype, member, {
      configurable: true,
      get(this: bigint) {
        if (reads[0].value === this) reads[0].isSpent = true;
        return scalars[type].read(new DataView(BigUint64Array.of(this).buffer), 0);
      },
      set(this: bigint, value: unknown) {
        const target = targetOf(this, member);
        target.isSpent = true;
        scalars[type].write(target.view, target.offset, value, `epoll_event.data.${member}`);
      },
    });
  }
}

export const epollData: Codec = {
  ...scalars.u64,
  read(view, offset) {
    if (reads.length === 0) giveBigIntsMembers();
    const value = view.getBigUint64(offset, true);
    if (reads.unshift({ value, view, offset, isSpent: false }) > REMEMBERED_READS) reads.pop();
    return value;
  },
  write(view, offset, value, where) {
    const isUnion = typeof value === 'object' && value !== null && !isMemory(value);
    (isUnion ? codecOf(epoll_data, where) : scalars.u64).write(view, offset, value, where);
  },
};
