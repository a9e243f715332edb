// A body or hook that hands its work back instead of doing it.

import { types } from 'node:util';
import { recordFailure, recordWarning } from '../runtime/journal';
import { isUncalled } from './kinds';

/** `what` is the step's name. Returns whether the step did its work. */
export function checkReturned(what: string, value: unknown): boolean {
  if (typeof value === 'function' && what === 'The test' && isUncalled(value))
    recordWarning(`${what} returned a function, which nothing calls`);
  if (typeof value !== 'object' || !types.isGeneratorObject(value)) return true;
  recordFailure({ type: 'error', text: `${what} returned a generator, so none of that has run` });
  return false;
}
