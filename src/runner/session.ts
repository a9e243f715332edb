// What the parts of one run share, and its end: nothing that it started is left.

import { stopCompiler } from '../shared/loader/compile';
import { IdleFiles } from './processes/idle-files';
import { type LimitOptions, Limits } from './processes/limits';
import { Zygote } from './processes/zygote';
import { Sources } from './sources';

/** For what the user should know but a results stream should not hold. */
export type Warn = (text: string) => void;

export interface Session {
  zygote: Zygote;
  idleFiles: IdleFiles;
  sources: Sources;
  limits: Limits;
  warn: Warn;
}

export const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

export async function withSession<T>(
  options: LimitOptions,
  warn: Warn,
  work: (session: Session) => Promise<T>,
): Promise<T> {
  const session = {
    zygote: new Zygote(),
    idleFiles: new IdleFiles(),
    sources: new Sources(),
    limits: new Limits(options),
    warn,
  };
  const onSignal = (signal: string) => session.limits.interrupt(`interrupted by ${signal}`);
  for (const signal of STOP_SIGNALS) process.on(signal, onSignal);
  try {
    return await work(session);
  } finally {
    await Promise.all([session.idleFiles.closeAll().then(() => session.zygote.stop()), stopCompiler()]);
    for (const signal of STOP_SIGNALS) process.off(signal, onSignal);
  }
}
