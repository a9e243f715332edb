// Ties a run's events to the kernel's source, on their way to the reporters: stack traces get their lines, and
// coverage is taken out. Neither costs anything until it is needed.

import type { Target } from '../runner/run';
import type { Emit } from '../shared/events';
import { UserError } from '../shared/util/user-error';
import type { KernelSymbols } from '../tools/symbols/kernel-symbols';
import type { RunOptions } from './flags/commands';
import { DEFAULT_COVERAGE_FOLDER } from './flags/coverage';
import { warn } from './warn';

const HAS_FRAME = /\w\+0x[\da-f]+\/0x/;

function findSymbols({ vmlinux }: RunOptions, { kernelFiles }: Target): KernelSymbols {
  const module =
    require('../tools/symbols/kernel-symbols') as typeof import('../tools/symbols/kernel-symbols');
  return module.findKernelSymbols(vmlinux, kernelFiles);
}

/** A trace is worth showing as it is, so a decoder that fails gives up and the run goes on. */
function traceDecoder(find: () => KernelSymbols): (text: string) => string {
  let symbols: KernelSymbols | undefined;
  let hasGivenUp = false;
  return (text) => {
    if (hasGivenUp || !HAS_FRAME.test(text)) return text;
    try {
      symbols ??= find();
      const module =
        require('../tools/symbols/decode-trace') as typeof import('../tools/symbols/decode-trace');
      return module.decodeTraces(text, symbols);
    } catch (error) {
      hasGivenUp = true;
      if (symbols) warn(`stack traces show no lines: ${(error as Error).message}`);
      return text;
    }
  };
}

export async function withKernelSource<T>(
  options: RunOptions,
  target: Target,
  report: Emit,
  run: (emit: Emit) => Promise<T>,
): Promise<T> {
  const { coverageDiff, vmlinux } = options;
  const folder = options.coverage ?? (coverageDiff && DEFAULT_COVERAGE_FOLDER);
  if (folder && !target.kernelFiles) (await import('../runner/coverage')).openKcov();
  const symbols = folder || vmlinux ? findSymbols(options, target) : undefined;
  const coverage =
    folder && symbols
      ? new (await import('../tools/coverage')).Coverage(symbols, folder, coverageDiff)
      : undefined;
  const decode = traceDecoder(() => symbols ?? findSymbols(options, target));
  try {
    const result = await run((event) => {
      coverage?.take(event);
      if (event.type !== 'log') return report(event);
      if (event.isCoverage) return;
      const text = decode(event.text);
      report(text === event.text ? event : { ...event, text });
    });
    for (const line of (await coverage?.finish()) ?? []) warn(line);
    return result;
  } catch (error) {
    // Such as the console of a guest that did not boot.
    if (error instanceof UserError) error.message = decode(error.message);
    throw error;
  } finally {
    coverage?.abandon();
  }
}
