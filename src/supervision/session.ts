// What the parts of one run share, and its end: nothing that it started is left.

import { stopCompiler } from '../loader/compile';
import { Sources } from '../loader/sources';
import { type LimitOptions, Limits } from './limits';
import { Zygote } from './zygote';

export interface Session {
  zygote: Zygote;
  sources: Sources;
  limits: Limits;
}

export const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

export async function withSession<T>(
  options: LimitOptions,
  work: (session: Session) => Promise<T>,
): Promise<T> {
  const session = { zygote: new Zygote(), sources: new Sources(), limits: new Limits(options) };
  const onSignal = (signal: string) => session.limits.interrupt(`interrupted by ${signal}`);
  for (const signal of STOP_SIGNALS) process.on(signal, onSignal);
  try {
    return await work(session);
  } finally {
    await Promise.all([session.zygote.stop(), stopCompiler()]);
    for (const signal of STOP_SIGNALS) process.off(signal, onSignal);
  }
}
