// Keeps the system calls that ktest makes for itself apart from those that a test asks for.

import { native as addon, type Word } from '../../shared/addon';

/** What the test's seccomp filters would do to a call. Mirrors native/filters.h. */
export enum Fate {
  Allowed,
  LeftToSupervisor,
  Refused,
  Fatal,
}

interface Addon {
  /** `mayCrash` answers for SIGABRT, SIGSEGV and their like too. The result is for `endOwnWork`. */
  beginOwnWork(what: string, mayCrash: boolean): number;
  endOwnWork(token: number): void;
  fateOf(number: number, ...args: Word[]): Fate;
}

export const { beginOwnWork, endOwnWork, fateOf } = addon as unknown as Addon;

/** If a filter kills or traps a call that `work` makes, the case fails with a message that names `what`. */
export function ownWork<T>(what: string, work: () => T): T {
  const token = beginOwnWork(what, false);
  try {
    return work();
  } finally {
    endOwnWork(token);
  }
}
