// The names of cases that the parser adds, to carry a failure that no result line does.

export const STAND_IN = {
  crash: 'kernel crash',
  warning: 'kernel warning',
  unplaced: 'unplaced failure',
  suite: 'unfinished suite',
  job: 'LAVA job',
  plan: 'plan',
  bailOut: 'bail out',
  totals: 'totals',
  unreadable: 'unreadable log',
} as const;

/** The name of a case that a log gives only a number. */
export const numberedName = (number: number) => `case ${number}`;

export const crashName = (passingCase: string) => `${passingCase} (${STAND_IN.crash})`;

export function isStandIn(name: string): boolean {
  return Object.values<string>(STAND_IN).includes(name) || name.endsWith(crashName(''));
}
