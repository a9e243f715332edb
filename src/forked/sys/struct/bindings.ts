// All that the output of `ktest bindgen` calls. Users store that output, so a format never changes.

import { BINDINGS_FORMAT } from '../../../shared/bindings-format';
import { checkCount } from './memory';
import { structType } from './struct-type';
import type { Placements, Struct, StructType } from './types';

interface Bindings {
  /** A struct or union as the compiler laid it out. */
  layout<T extends Struct>(
    name: string,
    size: number,
    align: number,
    fields: () => Placements,
  ): StructType<T>;
  /** An ioctl number that takes arguments. Each, from 0 to `most`, raises `base` by its `step`. */
  ioctl(
    name: string,
    base: number,
    ...parameters: [step: number, most: number][]
  ): (...values: number[]) => number;
  /** The running architecture's value, from one for each architecture. */
  pick<T>(...values: (T | undefined)[]): T;
}

const ioctl: Bindings['ioctl'] =
  (name, base, ...parameters) =>
  (...values) =>
    parameters.reduce((number, [step, most], index) => {
      const what = `argument ${index + 1} of ${name}`;
      const value = checkCount(what, values[index]);
      if (value > most) throw new RangeError(`${what} is at most ${most}, not ${value}`);
      return number + value * step;
    }, base);

/** For generated code. `architectures` are values of `process.arch`. */
export function bindings(format: number, architectures: readonly string[]): Bindings {
  if (format !== BINDINGS_FORMAT) {
    throw new Error(`these bindings have format ${format}, which needs a newer ktest`);
  }
  const running = architectures.indexOf(process.arch);
  if (running < 0) {
    throw new Error(
      `these bindings are for ${architectures.join(' and ')}, not ${process.arch}: ` +
        'run ktest bindgen again, with a --cc for each architecture',
    );
  }
  return { ioctl, layout: structType, pick: <T>(...values: (T | undefined)[]) => values[running] as T };
}
