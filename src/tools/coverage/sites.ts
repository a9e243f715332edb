// A site is a call that the compiler has put in for KCOV, at the start of a block of code. It goes by the address of its
// last byte, which is one less than KCOV reports.

import type { Binary } from '../symbols/binary';

export const TRACE_FUNCTION = '__sanitizer_cov_trace_pc';

/** Each gives the offsets at which calls of `target`, an offset too, end. */
const CALLS: Record<string, (code: Buffer, target: number) => number[]> = {
  x86_64(code, target) {
    const ends = [];
    for (let at = 0; at + 5 <= code.length; at++) {
      if (code[at] === 0xe8 && at + 5 + code.readInt32LE(at + 1) === target) ends.push(at + 5);
    }
    return ends;
  },
  arm64(code, target) {
    const ends = [];
    for (let at = 0; at + 4 <= code.length; at += 4) {
      const word = code.readInt32LE(at);
      if (word >>> 26 === 0b100101 && at + ((word << 6) >> 4) === target) ends.push(at + 4);
    }
    return ends;
  },
};

export function sitesIn(binary: Binary): bigint[] {
  // On both architectures, what the linker fills in is the last four bytes of the call.
  if (binary.isModule) return binary.referencesTo(TRACE_FUNCTION).map((address) => address + 3n);
  const target = binary.symbols.find(({ name }) => name === TRACE_FUNCTION)?.address;
  if (target === undefined) return [];
  const findCalls = CALLS[binary.architecture.name];
  return binary.sections
    .filter(({ isCode }) => isCode)
    .flatMap((section) =>
      findCalls(binary.read(section), Number(target - section.address)).map(
        (end) => section.address + BigInt(end - 1),
      ),
    );
}
