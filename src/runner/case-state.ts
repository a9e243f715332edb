// A case's state: what the runner sets up before it and undoes after it, however it ended.

import type { DeclaredCase } from '../shared/protocol';

export interface CaseState {
  tmpdir?: string;
  /** Says what could not be undone. */
  undo(): string[];
}

export const setsValues = ({ sysctl }: DeclaredCase): boolean => Object.keys(sysctl).length > 0;

const sysctl = () => require('../shared/sysctl') as typeof import('../shared/sysctl');

let casesRunning = 0;
let borrowed: Record<string, string> | undefined;

/** For values that a running case has changed. Cases beside it may rely on the change, so the last one undoes it. */
export function restoreWhenIdle(originals: Record<string, string>): void {
  borrowed = { ...originals, ...borrowed };
}

function leave(): string[] {
  if (--casesRunning > 0 || !borrowed) return [];
  const saved = borrowed;
  borrowed = undefined;
  return sysctl().restoreSettings(saved);
}

function prepareDeclared(declared: DeclaredCase): CaseState {
  if (!declared.tmpdir && !setsValues(declared)) return { undo: () => [] };
  const { makeTmpdir, removeTmpdir } = require('./tmpdir') as typeof import('./tmpdir');
  const saved = sysctl().saveSettings(declared.sysctl);
  const tmpdir = declared.tmpdir ? makeTmpdir() : undefined;
  return {
    tmpdir,
    undo: () => [...sysctl().restoreSettings(saved), ...(tmpdir ? removeTmpdir(tmpdir) : [])],
  };
}

export function prepareCaseState(declared: DeclaredCase): CaseState {
  const { tmpdir, undo } = prepareDeclared(declared);
  casesRunning++;
  return { tmpdir, undo: () => [...leave(), ...undo()] };
}
