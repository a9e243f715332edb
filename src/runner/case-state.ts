// The runner's half of tidy state: what is set up before a case and undone after it, however it ended.

import type { DeclaredCase } from '../shared/protocol';

export interface Surroundings {
  tmpdir?: string;
  /** Says what could not be undone. */
  undo(): string[];
}

export const setsValues = ({ sysctl }: DeclaredCase): boolean => Object.keys(sysctl).length > 0;

export function prepareSurroundings(declared: DeclaredCase): Surroundings {
  if (!declared.tmpdir && !setsValues(declared)) return { undo: () => [] };
  const { saveSettings } = require('../shared/sysctl') as typeof import('../shared/sysctl');
  const { makeTmpdir, removeTmpdir } = require('./tmpdir') as typeof import('./tmpdir');
  const restore = saveSettings(declared.sysctl);
  const tmpdir = declared.tmpdir ? makeTmpdir() : undefined;
  return { tmpdir, undo: () => [...restore(), ...(tmpdir ? removeTmpdir(tmpdir) : [])] };
}
