// Turns `--reporter NAME[=FILE]` flags into one consumer of events.

import type { Emit } from '../../shared/events';
import { ClosedPipe, UserError } from '../../shared/util/user-error';
import { Batch } from './batch';
import type { ReporterFactory } from './reporter';
import { REPORTER_NAMES } from './reporter';
import { cannotWrite, locate, type Place, standardOutput } from './sinks';

interface Choice {
  name: string;
  place: Place;
}

function choose(spec: string): Choice {
  const [name, path] = spec.split(/=(.*)/s);
  if (!REPORTER_NAMES.includes(name)) {
    throw new UserError(`unknown reporter '${name}': choose from ${REPORTER_NAMES.join(', ')}`);
  }
  if (path === '') throw new UserError(`--reporter ${name}= needs a file after the '='`);
  return { name, place: locate(path) };
}

/** For a run with much to do before it opens its reporters. */
export const checkReporters = (specs: string[]): void => refuseSharedPlaces(specs.map(choose));

function refuseSharedPlaces(choices: Choice[]): void {
  const taken = new Set<string>();
  for (const { name, place } of choices) {
    if (taken.has(place.id)) {
      throw new UserError(
        place.id === standardOutput.id
          ? `only one reporter can write to standard output; give the others a file: ${name}=FILE`
          : `two reporters cannot both write ${place.label}`,
      );
    }
    if (place.id !== '/dev/null') taken.add(place.id);
  }
}

/** A reporter that fails hears no more events, and adds its error to `failures`. */
function start({ name, place }: Choice, failures: UserError[], onClosedPipe?: () => void): Emit {
  const destination = place.open();
  let failed = false;
  const fail = (error: unknown) => {
    if (failed) return;
    const failure = cannotWrite(place.label, error);
    if (onClosedPipe && failure instanceof ClosedPipe) onClosedPipe();
    else failures.push(failure);
    failed = true;
  };
  const batch = new Batch(destination, fail);
  const report = (require(`./${name}`).create as ReporterFactory)(batch);
  return (event) => {
    if (failed) return;
    try {
      if (event.type === 'run-start') batch.enabled = !event.plan;
      report(event);
      if (event.type !== 'run-end') return;
      batch.flush();
      destination.commit();
    } catch (error) {
      fail(error);
    }
  };
}

/**
 * `fallback` writes to standard output unless one of `specs` does. Files appear at `run-end`.
 * If a reporter fails, the others finish and then `run-end` throws a `UserError`.
 * With none left, the next `suite-start` throws it. With `onClosedPipe`, a reader that leaves is no failure.
 */
export async function openReporters(
  specs: string[],
  fallback: string,
  onClosedPipe?: () => void,
): Promise<Emit> {
  const choices = specs.map(choose);
  if (!choices.some(({ place }) => place.id === standardOutput.id)) choices.unshift(choose(fallback));
  refuseSharedPlaces(choices);
  const failures: UserError[] = [];
  const consumers = choices.map((choice) => start(choice, failures, onClosedPipe));
  return (event) => {
    for (const consume of consumers) consume(event);
    if (!failures.length) return;
    // Between suites, no case is running and no teardown is due.
    const isPointless = event.type === 'suite-start' && failures.length === consumers.length;
    if (event.type !== 'run-end' && !isPointless) return;
    throw failures.length === 1
      ? failures[0]
      : new UserError(failures.map(({ message }) => message).join('; '));
  };
}
