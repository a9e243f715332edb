// Finds ioctl numbers that take arguments, such as EVIOCGNAME(len), by asking the compiler for samples of them.

import type { IoctlFamily } from './model';
import type { Macro } from './source';

type Evaluate = (uses: string[]) => (bigint | undefined)[];

/** The bits of an ioctl number that hold its command, and its argument's size. */
const COMMAND = { unit: 1, count: 0x100 };
const SIZE = { unit: 0x10000, count: 0x4000 };

const call = (name: string, values: number[]) => `${name}(${values.join(',')})`;
const only = (count: number, index: number, value: number) =>
  Array.from({ length: count }, (_, i) => (i === index ? value : 0));

/** Evaluates the calls of all macros at once. */
function sample(evaluate: Evaluate, calls: string[][]): number[][] {
  const values = evaluate(calls.flat()).map((value) => (value === undefined ? Number.NaN : Number(value)));
  return calls.map(({ length }) => values.splice(0, length));
}

/** From the number with all arguments 0, and then with each in turn 1. */
function guess(names: string[], [base, ...stepped]: number[]): IoctlFamily | undefined {
  const parameters = names.map((name, index) => {
    const step = stepped[index] - base;
    const { unit, count } = step < SIZE.unit ? COMMAND : SIZE;
    const room = count - 1 - (Math.floor(base / unit) % count);
    return { name, step, most: Math.floor((room * unit) / step) };
  });
  return base >= 0 && parameters.every(({ step, most }) => step > 0 && most > 0)
    ? { base, parameters }
    : undefined;
}

/** Small values, where special cases are likeliest, and then the whole range. */
function testPoints({ parameters }: IoctlFamily): number[][] {
  const small = [2, 3, 4, 5, 7, 8, 16].map((value) => parameters.map(({ most }) => Math.min(value, most)));
  return [...small, ...[7, 3, 2, 1].map((part) => parameters.map(({ most }) => Math.floor(most / part)))];
}

export function findIoctlFamilies(macros: Macro[], evaluate: Evaluate): Map<string, IoctlFamily> {
  const candidates = macros.flatMap(({ name, body, parameters }) =>
    parameters?.length && parameters.every((p) => /^\w+$/.test(p)) && /^\(*_IO(C|R|W|WR)? ?\(/.test(body)
      ? [{ name, parameters }]
      : [],
  );
  const steps = sample(
    evaluate,
    candidates.map(({ name, parameters: { length } }) =>
      Array.from({ length: length + 1 }, (_, i) => call(name, only(length, i - 1, 1))),
    ),
  );
  const guesses = candidates.flatMap(({ name, parameters }, index) => {
    const family = guess(parameters, steps[index]);
    return family ? [{ name, family, points: testPoints(family) }] : [];
  });
  const seen = sample(
    evaluate,
    guesses.map(({ name, points }) => points.map((point) => call(name, point))),
  );
  const numberAt = ({ base, parameters }: IoctlFamily, point: number[]) =>
    point.reduce((sum, value, index) => sum + value * parameters[index].step, base);
  const confirmed = guesses.filter(({ family, points }, index) =>
    points.every((point, i) => numberAt(family, point) === seen[index][i]),
  );
  return new Map(confirmed.map(({ name, family }) => [name, family]));
}
