// How an injected fault is named: to the user, on the command line and in the kernel's log.

import type { Fault } from './probes';

export const faultInWords = ({ sweep, n }: Fault): string =>
  `injected fault n=${n}${sweep > 1 ? ` of sweep ${sweep}` : ''}`;

export const faultFlag = ({ sweep, n }: Fault): string => `--first-fault=${sweep > 1 ? `${sweep}:` : ''}${n}`;

/** A case logs these around its runs, in order with the kernel's reports. They reach a console at once, so they outlive a panic. */
export const faultMarker = (fault: Fault | undefined): string =>
  fault ? `ktest: injecting fault n=${fault.n} of sweep ${fault.sweep}` : 'ktest: injecting no more faults';

/** The fault that is being injected after this line of the kernel's log, given the one before it. */
export function faultAfter(line: string, before: Fault | undefined): Fault | undefined {
  const match = /ktest: injecting (?:fault n=(\d+) of sweep (\d+)|no more faults)/.exec(line);
  if (!match) return before;
  return match[1] ? { sweep: Number(match[2]), n: Number(match[1]) } : undefined;
}
