const CODE = 'KTEST_STOP';

/** Unwinds the body after an ASSERT or a skip. That is already recorded, so catching this erases nothing. */
export class Stop extends Error {
  readonly code = CODE;
}

/** Also knows a Stop that has come out of a worker as a copy. */
export function isStop(error: unknown): boolean {
  return (error as Stop | undefined)?.code === CODE;
}
