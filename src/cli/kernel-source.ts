// Ties a run's events to the kernel's source, on their way to the reporters.

import type { Target } from '../runner/run';
import type { Emit } from '../shared/events';
import type { RunOptions } from './flags/commands';

export async function withKernelSource<T>(
  _options: RunOptions,
  _target: Target,
  report: Emit,
  run: (emit: Emit) => Promise<T>,
): Promise<T> {
  return run(report);
}
