// Turns `--reporter NAME[=FILE]` flags into one consumer of events. A reporter loads only when it is named.

import type { Emit } from '../results/events';
import { systemErrorText } from '../util/text-file';
import { UserError } from '../util/user-error';
import type { ReporterFactory } from './reporter';
import { locate, type Place, standardOutput } from './sinks';

type Load = () => Promise<{ create: ReporterFactory }>;

const reporters = new Map<string, Load>([
  ['tap', () => import('./tap')],
  ['ktap', () => import('./ktap')],
  ['pretty', () => import('./pretty')],
  ['json', () => import('./json')],
  ['junit', () => import('./junit')],
  ['kernelci', () => import('./kernelci')],
  ['html', () => import('./html')],
  ['lava', () => import('./lava')],
  ['ptest', () => import('./ptest')],
]);

interface Choice {
  name: string;
  load: Load;
  place: Place;
  /** The place as messages name it. */
  label: string;
}

const cannotWrite = (label: string, error: unknown) => `cannot write ${label}: ${systemErrorText(error)}`;

function choose(spec: string): Choice {
  const [name, path] = spec.split(/=(.*)/s);
  const load = reporters.get(name);
  if (!load) {
    throw new UserError(`unknown reporter '${name}': choose from ${[...reporters.keys()].join(', ')}`);
  }
  if (path === undefined || path === '-') {
    return { name, load, place: standardOutput, label: 'to standard output' };
  }
  if (!path) throw new UserError(`--reporter ${name}= needs a file after the '='`);
  try {
    return { name, load, place: locate(path), label: path };
  } catch (error) {
    throw new UserError(cannotWrite(path, error));
  }
}

function refuseSharedPlaces(choices: Choice[]): void {
  const taken = new Set<string>();
  for (const { name, place, label } of choices) {
    if (taken.has(place.id)) {
      throw new UserError(
        place.id === standardOutput.id
          ? `only one reporter can write to standard output; give the others a file: ${name}=FILE`
          : `two reporters cannot both write ${label}`,
      );
    }
    if (place.id !== '/dev/null') taken.add(place.id);
  }
}

/** A reporter that fails hears no more events, and adds its message to `failures`. */
async function start({ load, place, label }: Choice, failures: string[]): Promise<Emit> {
  const destination = await place.open().catch((error) => {
    throw new UserError(cannotWrite(label, error));
  });
  const report = (await load()).create(destination);
  let failed = false;
  return (event) => {
    if (failed) return;
    try {
      report(event);
      if (event.type === 'run-end') destination.commit();
    } catch (error) {
      failed = true;
      failures.push(error instanceof UserError ? error.message : cannotWrite(label, error));
    }
  };
}

/**
 * `fallback` writes to standard output unless one of `specs` does. Files appear at `run-end`.
 * If a reporter fails, the others finish and then `run-end` throws a `UserError`.
 */
export async function openReporters(specs: string[], fallback: string): Promise<Emit> {
  const choices = specs.map(choose);
  if (!choices.some(({ place }) => place.id === standardOutput.id)) choices.unshift(choose(fallback));
  refuseSharedPlaces(choices);
  const failures: string[] = [];
  const consumers: Emit[] = [];
  for (const choice of choices) consumers.push(await start(choice, failures));
  return (event) => {
    for (const consume of consumers) consume(event);
    if (event.type === 'run-end' && failures.length) throw new UserError(failures.join('; '));
  };
}
