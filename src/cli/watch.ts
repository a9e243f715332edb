// `--watch`: runs again whenever a test file, or anything that one has imported, changes.

import { statSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { findFiles } from '../runner/plan/find-files';
import { filesOf } from '../runner/run';
import type { Session } from '../runner/session';
import { STOP_SIGNALS } from '../runner/session';
import { UserError } from '../shared/util/user-error';
import type { RunOptions } from './flags/commands';
import { runOnce } from './run';
import { warn } from './warn';

// Polling also works over 9p and NFS, and with editors that replace a file instead of writing to it.
const POLL_MS = 200;

function testFiles(paths: string[]): string[] {
  try {
    return findFiles(paths).map(({ path }) => path);
  } catch {
    return [];
  }
}

function stampOf(path: string): string {
  const stats = statSync(path, { throwIfNoEntry: false });
  return `${stats?.ino} ${stats?.size} ${stats?.ctimeMs}`;
}

/** Files that no run reads, and that someone else keeps an eye on. */
interface OtherFiles {
  hasChanged: boolean;
  forget(): void;
}

export async function watch(options: RunOptions, run = runOnce, others?: OtherFiles): Promise<number> {
  // Bad arguments end it at once.
  if (!options.buildOnly) filesOf(options);
  const stamps = new Map<string, string>();
  const remember = (path: string) => stamps.has(path) || stamps.set(path, stampOf(path));
  const hasChanged = () =>
    others?.hasChanged ||
    testFiles(options.paths).some((path) => !stamps.has(path)) ||
    [...stamps].some(([path, stamp]) => stampOf(path) !== stamp);

  let stopped = false;
  for (const signal of STOP_SIGNALS) {
    process.on(signal, () => {
      stopped = true;
    });
  }
  let code = 1;
  while (!stopped) {
    stamps.clear();
    others?.forget();
    for (const path of testFiles(options.paths)) remember(path);
    let session: Session | undefined;
    const onSession = (opened: Session) => {
      session = opened;
      session.sources.onRead = remember;
    };
    code = await run({ ...options, onSession }).catch((error) => {
      if (!(error instanceof UserError)) throw error;
      warn(error.message);
      return 1;
    });
    stopped ||= session?.limits.interruption !== undefined;
    if (!stopped) warn('waiting for a change; Ctrl-C ends it');
    while (!stopped && !hasChanged()) await sleep(POLL_MS);
  }
  return code;
}
