// Turns `--reporter NAME[=FILE]` flags into one consumer of events. A reporter loads only when it is named.

import type { Emit } from '../results/events';
import { UserError } from '../util/user-error';
import type { ReporterFactory } from './reporter';
import { fileSink, standardOutput } from './sinks';

const reporters = new Map<string, () => Promise<{ create: ReporterFactory }>>([
  ['tap', () => import('./tap')],
  ['ktap', () => import('./ktap')],
]);

/** `fallback` writes to standard output unless one of `specs` does. Files appear at `run-end`. */
export async function openReporters(specs: string[], fallback: string): Promise<Emit> {
  const onStdout = specs.filter((spec) => !spec.includes('='));
  if (onStdout.length > 1) {
    throw new UserError(
      `only one reporter can write to standard output; give the others a file: ${onStdout[1]}=FILE`,
    );
  }
  const consumers: Emit[] = [];
  for (const spec of onStdout.length ? specs : [fallback, ...specs]) {
    const [name, path] = spec.split(/=(.*)/s);
    const load = reporters.get(name);
    if (!load)
      throw new UserError(`unknown reporter '${name}': choose from ${[...reporters.keys()].join(', ')}`);
    const file = path === undefined ? undefined : fileSink(path);
    consumers.push((await load()).create(file ?? standardOutput));
    if (file) consumers.push((event) => event.type === 'run-end' && file.commit());
  }
  return (event) => {
    for (const consume of consumers) consume(event);
  };
}
