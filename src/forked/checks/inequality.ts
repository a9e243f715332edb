// Finds the NE that holds only because its operands could never have been equal.

import { inJob, recordWarning } from '../runtime/journal';
import { bytesOf, isNumeric, isUncalled, kindOf } from './kinds';
import { isWrittenInCall } from './written';

const isAbsent = (value: unknown): boolean => value === undefined || value === null;
const isHandler = (value: unknown): boolean => typeof value === 'function' && !isUncalled(value);

let hasWarnedOfNull = false;

function absenceProblem(operands: unknown[], check: CallableFunction): string | undefined {
  const position = operands.findIndex(isAbsent);
  const [absent, other] = [operands[position], operands[1 - position]];
  // Text or an object may well be optional, as a variable of the environment is.
  if (!isNumeric(other)) return;
  if (!isWrittenInCall(check, position)) return `${absent} turned up where a number was meant`;
  if (absent === null && other === 0n && !hasWarnedOfNull && inJob()) {
    hasWarnedOfNull = true;
    recordWarning('NE of null and 0n holds, unlike in C; to check for a null pointer, compare it with 0');
  }
}

/** For operands that are not `===`, and not two numbers. */
export function whyNeverEqual(expected: unknown, seen: unknown, check: CallableFunction): string | undefined {
  const operands = [expected, seen];
  if (operands.some(isAbsent)) return absenceProblem(operands, check);
  if (operands.some(Number.isNaN)) return 'NaN is equal to nothing, so this could not fail';
  if (operands.some(isHandler) && operands.some(isNumeric)) return;
  const [first, second] = operands.map(kindOf);
  if (first !== second) return `${first} is never equal to ${second}, so this could not fail`;
  const [a, b] = operands.map(bytesOf);
  if (a && b && Buffer.compare(a, b) === 0)
    return 'they are two objects with the same bytes; MEMNEQ compares bytes';
}
