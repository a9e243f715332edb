// A case's state: what the runner sets up before it and undoes after it, however it ended.

import type { DeclaredCase } from '../shared/protocol';

export interface CaseState {
  tmpdir?: string;
  /** Says what could not be undone. */
  undo(): string[];
}

export const setsValues = ({ sysctl }: DeclaredCase): boolean => Object.keys(sysctl).length > 0;

export function prepareCaseState(declared: DeclaredCase): CaseState {
  if (!declared.tmpdir && !setsValues(declared)) return { undo: () => [] };
  const { saveSettings } = require('../shared/sysctl') as typeof import('../shared/sysctl');
  const { makeTmpdir, removeTmpdir } = require('./tmpdir') as typeof import('./tmpdir');
  const restore = saveSettings(declared.sysctl);
  const tmpdir = declared.tmpdir ? makeTmpdir() : undefined;
  return { tmpdir, undo: () => [...restore(), ...(tmpdir ? removeTmpdir(tmpdir) : [])] };
}
