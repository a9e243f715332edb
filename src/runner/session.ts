// What the parts of one run share.

import { type LimitOptions, Limits } from './limits';
import { Sources } from './sources';
import type { Zygote } from './zygote';

export interface Session {
  zygote: Zygote;
  sources: Sources;
  limits: Limits;
}

export function createSession(zygote: Zygote, options: LimitOptions = {}): Session {
  return { zygote, sources: new Sources(), limits: new Limits(options) };
}
