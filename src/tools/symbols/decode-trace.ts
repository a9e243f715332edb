// Adds `file:line` to the frames of the kernel's stack traces. They name a function and an offset, which KASLR leaves alone.

import { groupBy } from '../../shared/util/group-by';
import type { Binary } from './binary';
import type { KernelSymbols } from './kernel-symbols';

const FRAME = /(?<![\w.$])([\w.$]+)\+0x([\da-f]{1,8})\/0x([\da-f]{1,8})(?: \[([\w-]+)(?: [\da-f]+)?\])?/g;
/** These give the instruction itself, where other frames give the one after a call. */
const EXACT = /\b(?:RIP: [\da-f]{4}:|pc : )$/;
/** A WARNING says where it is. */
const HAS_PLACE = /\.\w+:\d+ (?:at )?$/;

interface Frame {
  binary?: Binary;
  /** More than one where static functions have the same name and size. */
  addresses: bigint[];
}

/** The size has to agree too, which keeps a vmlinux of another build from giving wrong lines. */
function candidates(binary: Binary, name: string, size: bigint): bigint[] {
  return binary.code
    .filter(({ name: own, start, end, section }) => {
      if (own !== name) return false;
      const isLast = end === section.address + BigInt(section.size);
      return isLast ? size >= end - start : size === end - start;
    })
    .map(({ start }) => start);
}

export function decodeTraces(text: string, symbols: KernelSymbols): string {
  const matches = [...text.matchAll(FRAME)];
  const before = (index: number) => text.slice(Math.max(0, index - 20), index);
  // arm64 repeats the instruction as the first frame.
  const exact = new Set(matches.filter(({ index }) => EXACT.test(before(index))).map(([frame]) => frame));
  const frames = new Map<string, Frame>();
  for (const [frame, name, offset, size, module] of matches) {
    const binary = module ? symbols.module(module) : symbols.vmlinux;
    const into = BigInt(`0x${offset}`) - (exact.has(frame) || offset === '0' ? 0n : 1n);
    const starts = binary ? candidates(binary, name, BigInt(`0x${size}`)) : [];
    frames.set(frame, { binary, addresses: starts.map((start) => start + into) });
  }

  const decoded = new Map<string, string>();
  for (const [binary, group] of groupBy([...frames], ([, { binary }]) => binary)) {
    const places = binary?.locateNow(group.flatMap(([, { addresses }]) => addresses));
    const inWords = (address: bigint) =>
      places
        ?.get(address)
        ?.map(({ file, line }) => `${symbols.relative(file)}:${line}`)
        .join(', inlined at ');
    for (const [frame, { addresses }] of group) {
      const [only, ...rivals] = new Set(addresses.map(inWords));
      if (only && rivals.length === 0) decoded.set(frame, only);
    }
  }
  return text.replace(FRAME, (frame, ...rest) =>
    decoded.has(frame) && !HAS_PLACE.test(before(rest[4])) ? `${frame} ${decoded.get(frame)}` : frame,
  );
}
